"""The single writer of an exchange: the store's, with its users and its watch on the clock."""

from datetime import datetime, timedelta

from core.base.access import Actor
from core.reference.context import Transaction
from core.reference.members.directory import actor_for
from core.reference.timekeeper import Timekeeper
from core.store.sequencer import StoreSequencer
from core.store.transaction import Workspace


class _Users:
    def begin(self, workspace: Workspace, seq: int, now: datetime) -> Transaction:
        return Transaction(workspace, seq, now)

    def actor_of(self, tx: Transaction, user_id: int) -> Actor:
        return actor_for(tx, user_id)

    def check_access(self, tx: Transaction) -> None:
        tx.check_access()


class Sequencer(StoreSequencer):
    users = _Users()

    def _keep_time(self, longest_silence: timedelta | None) -> Timekeeper:
        return Timekeeper(self.time, longest_silence)
