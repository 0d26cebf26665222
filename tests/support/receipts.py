"""Short ways to bring a warehouse receipt into custody."""

from decimal import Decimal

from clearing.receipts.audit import audit_receipts
from clearing.receipts.custody import GrantReceiptRequest, RequestDeposit
from clearing.receipts.queries import holdings_of
from clearing.receipts.tables import ReceiptKind
from clearing.settlement.audit import audit_settlement
from core.store.files import Upload
from tests.support.world import CLEARING


def deposit_request(firm, quantity, instrument="WHEAT", **changes):
    usual = {
        "kind": ReceiptKind.DOUBLE,
        "warehouse": "Test Elevator",
        "warehouse_number": "AB 1",
        "quantity": Decimal(quantity),
        "scan": Upload("scan.pdf", b"A scan"),
        "instrument": instrument,
        "account": firm.account,
    }
    return RequestDeposit(**usual | changes)


def deposited(world, firm, quantity, instrument="WHEAT", **changes):
    """Returns the receipt's id. Without an instrument, name the `goods` and their `unit`."""
    changes.setdefault("warehouse_number", f"AB {world.count('receipt_request') + 1}")
    request = world.do(firm.trader, deposit_request(firm, quantity, instrument, **changes))
    return world.do(CLEARING, GrantReceiptRequest(request.id)).id


def holdings(world, firm):
    """Each as its total and what of it is free."""
    return [(one.total, one.free) for one in world.ask(CLEARING, holdings_of, firm.account)]


def custody_faults(world):
    return world.ask(CLEARING, lambda context: [*audit_receipts(context), *audit_settlement(context)])
