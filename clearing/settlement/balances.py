"""The outside party's balances, from a message or a table, checked before the writer sees them."""

import re
from collections.abc import Iterable
from decimal import Decimal
from hashlib import sha256

from clearing.assets import is_money
from core.base import inputs
from core.base.money import MONEY, QUANTITY
from core.base.refusal import Refusal
from core.base.sheets.reading import read_table
from core.base.text import Text, _
from core.store.command import Opaque

MOST_BALANCES = 10_000

_ALIASES = {
    "account": ("счёт", "счет", "шот"),
    "asset": ("актив",),
    "amount": ("balance", "остаток", "сумма", "қалдық"),
}


class Balances(Opaque):
    """Units by account code and asset. The journal gets their count and digest."""

    def __init__(self) -> None:
        self.units: dict[tuple[str, str], int] = {}
        self.warnings: list[Text] = []

    def add(self, account: str, asset: str, amount: Decimal) -> None:
        account, asset = inputs.line(account, "account", longest=40).upper(), asset.strip()
        if not re.fullmatch(r"[A-Z0-9_-]+", account):
            text = _("An account is named by its code, in Latin letters and digits.")
            raise Refusal("bad_account", text, field="account")
        if not re.fullmatch(r"[A-Za-z]{3}|[A-Za-z]{1,20}:[0-9A-Za-z-]{1,20}", asset):
            text = _("An asset is a currency's code such as KZT, or a holding such as receipt:3.")
            raise Refusal("bad_asset", text, field="asset")
        kind, colon, key = asset.partition(":")
        asset = f"{kind.lower()}:{key.upper()}" if colon else asset.upper()
        if (account, asset) in self.units:
            text = _("The balance of {account} in {asset} is given twice.", account=account, asset=asset)
            raise Refusal("balance_twice", text, field="asset")
        if len(self.units) == MOST_BALANCES:
            text = _("At most {most} balances are compared at a time.", most=MOST_BALANCES)
            raise Refusal("too_many_balances", text)
        self.units[account, asset] = (MONEY if is_money(asset) else QUANTITY).units(amount, "amount")

    def digest(self) -> str:
        return sha256(ascii(sorted(self.units.items())).encode()).hexdigest()

    def summary(self) -> dict[str, object]:
        return {"lines": len(self.units), "sha256": self.digest()}


def balances_of(lines: Iterable[tuple[str, str, Decimal]]) -> Balances:
    balances = Balances()
    for line in lines:
        balances.add(*line)
    return balances


def read_balances(data: bytes, decimal_mark: str | None = None) -> Balances:
    """It blocks: keep it off the event loop."""
    table = read_table(
        data, tuple(_ALIASES), numbers=("amount",), aliases=_ALIASES, decimal_mark=decimal_mark
    )
    balances = Balances()
    balances.warnings = table.warnings
    for row in table.rows:
        line = row.text("account"), row.text("asset"), row.number("amount")
        try:
            balances.add(*line)
        except Refusal as cause:
            raise row.refusal(cause.field, cause) from None
    return balances
