"""Digests for the watched rows that an earlier release stored without them."""

from sqlmodel import col, select

from core.base.access import Role
from core.store.command import Command
from core.store.deferred import run_later
from core.store.transaction import StoreTransaction
from core.store.vouching import RowDigest, completion, digest_of, is_complete, watched_tables

ROWS_IN_A_COMMAND = 500


def vouch_from_now_on(tx: StoreTransaction) -> None:
    tx.add(completion())


class VouchForOldRows(Command[None]):
    """Migration 0023 leaves this in the outbox. It takes the rows as it finds them."""

    stored_name = "VouchForOldRows"
    roles = (Role.SYSTEM,)

    table_name: str = ""
    after_id: int = 0

    def run(self, tx: StoreTransaction) -> None:
        if is_complete(tx.session):
            return
        for table in watched_tables():
            name, key = str(table.__table__.name), table.__table__.c.id
            later = table.__table__.select().where(key > (self.after_id if name == self.table_name else 0))
            if name >= self.table_name and (
                rows := tx.session.execute(later.order_by(key).limit(ROWS_IN_A_COMMAND)).all()
            ):
                own = (RowDigest.table_name == name, col(RowDigest.row_id).between(rows[0].id, rows[-1].id))
                known = set(tx.session.exec(select(RowDigest.row_id).where(*own)))
                for row in rows:
                    if row.id not in known:
                        tx.append(RowDigest, table_name=name, row_id=row.id, after=digest_of(table, row))
                run_later(tx, VouchForOldRows(name, rows[-1].id))
                return
        vouch_from_now_on(tx)
