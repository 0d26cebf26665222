from datetime import datetime
from enum import StrEnum

from core.store.columns import Sealed, big, instant, one_of, refers


class ReceiptKind(StrEnum):
    SIMPLE = "simple"
    DOUBLE = "double"


class Receipt(Sealed, table=True):
    """In the ledger it is an asset counted in its goods' quantity, so that it can be divided."""

    __tablename__ = "receipt"

    deposited_at: datetime = instant()
    kind: ReceiptKind = one_of(ReceiptKind)
    warehouse: str
    warehouse_number: str
    instrument_id: int | None = refers("instrument")
    """Null for goods that are not on the list."""
    goods: str
    unit: str
    quantity_units: int = big()

    @property
    def asset(self) -> str:
        return f"receipt:{self.id}"
