"""Whether a receipt can perform a deal."""

from clearing.receipts.tables import Receipt
from clearing.tables import Deal


def fits(receipt: Receipt, deal: Deal) -> bool:
    """Goods that are not on the list have no code, so their name and unit must be the deal's."""
    if receipt.unit.casefold() != deal.unit.casefold() or receipt.instrument_id != deal.instrument_id:
        return False
    return deal.instrument_id is not None or receipt.goods.casefold() == deal.goods.casefold()
