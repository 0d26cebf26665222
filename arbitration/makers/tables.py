from datetime import date

from sqlalchemy import UniqueConstraint

from core.store.columns import Sealed, big, refers


class MakerContract(Sealed, table=True):
    __tablename__ = "maker_contract"
    unsealed = frozenset({"last_day"})

    member_id: int = refers("member", index=True)
    instrument_id: int = refers("instrument")
    first_day: date
    last_day: date
    spread_rate_units: int = big()
    size_units: int = big()
    share_rate_units: int = big()


class MakerScore(Sealed, table=True):
    __tablename__ = "maker_score"
    __table_args__ = (UniqueConstraint("contract_id", "day"),)

    contract_id: int = refers("maker_contract")
    day: date
    trading_seconds: int
    quoted_seconds: int
