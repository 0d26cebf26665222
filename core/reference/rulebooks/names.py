"""What markets are called, on pages and in documents."""

from core.base.text import Text, _

EVERY_MARKET = "*"


def market_name(market: str, title: str = "") -> Text | str:
    """A market that an exchange has added goes by its rulebook's title, or its code."""
    shipped = {
        EVERY_MARKET: _("All markets"),
        "commodities": _("Commodities"),
        "government-securities": _("Government securities"),
        "deposit-certificates": _("Certificates of deposit"),
        "pledged-securities": _("Sale of pledged securities"),
        "derivatives": _("Futures and options"),
        "securities": _("Shares and bonds"),
    }
    return shipped.get(market, title or market)
