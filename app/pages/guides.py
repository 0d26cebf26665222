"""Which guide explains a page to its reader."""

from typing import NamedTuple

from core.base.access import Role


class Guide(NamedTuple):
    roles: tuple[Role, ...]
    paths: tuple[str, ...] = ()
    """How the paths of the pages that it explains begin."""


GUIDES = {
    "buyer": Guide((Role.CLIENT, Role.TRADER), ("/plan", "/purchase", "/requests")),
    "supplier": Guide((Role.CLIENT, Role.VISITOR), ("/auctions", "/searches", "/papers")),
    "trader": Guide((Role.TRADER,)),
    "member": Guide((Role.MEMBER_ADMIN, Role.VISITOR), ("/apply",)),
    "issuer": Guide((Role.ISSUER, Role.CLIENT, Role.VISITOR), ("/placement",)),
    "operator": Guide((Role.OPERATOR,)),
    "clearing": Guide((Role.CLEARING_OFFICER,)),
    "registrar": Guide((Role.REGISTRAR,)),
    "arbitration": Guide(
        (Role.SECRETARY, Role.ARBITRATOR, Role.CLIENT, Role.TRADER, Role.VISITOR), ("/cases", "/arbitration")
    ),
    "regulator": Guide((Role.REGULATOR,)),
    "public": Guide(tuple(Role), ("/results", "/verify", "/legal", "/buyers", "/suppliers", "/categories")),
}
"""In the order of docs/guides.md."""
_USUAL = {
    Role.TRADER: "trader",
    Role.MEMBER_ADMIN: "member",
    Role.ISSUER: "issuer",
    Role.OPERATOR: "operator",
    Role.CLEARING_OFFICER: "clearing",
    Role.REGISTRAR: "registrar",
    Role.SECRETARY: "arbitration",
    Role.ARBITRATOR: "arbitration",
    Role.REGULATOR: "regulator",
}


def guide_page(role: Role, path: str) -> str:
    """A client may be a buyer or a supplier, so on other pages it gets the list of guides."""
    explaining = (
        name for name, guide in GUIDES.items() if role in guide.roles and path.startswith(guide.paths)
    )
    name = next(explaining, _USUAL.get(role))
    return f"/guides/{name}" if name else "/guides"
