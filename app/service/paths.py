"""Where on the site a record is."""

_PAGES = {
    "orders": "/orders?show=open&search={}",
    "voice": "/voice-deals/{}",
    "session": "/sessions",
    "market": "/instruments",
    "instruction": "/instructions",
    "performance": "/performance/{}",
    "escrow": "/performance/{}",
    "duties": "/performance?search={}",
    "statement": "/bank/statements/{}",
    "entry": "/bank/entries/{}",
    "security": "/securities/{}",
    "margin": "/derivatives/{}",
    "margin-day": "/positions",
    "positions": "/positions",
    "fund": "/guarantee-fund",
    "block": "/holdings",
    "repo-order": "/repo-book",
    "rulebook": "/rulebooks#version-{}",
    "day": "/clearing/{}",
    "payout": "/holdings",
    "defaulter": "/defaulters",
    "calendar": "/calendar?year={}",
    "state-request": "/state-requests?search=SR-{}",
    "legal": "/legal/{}",
    "clock": "/service",
    "commission": "/commission",
    "search": "/searches/{}",
    "paper-store": "/papers?account={}",
}


def path_of(subject: str) -> str:
    """The page of a record such as `auction:12`."""
    kind, _colon, key = subject.partition(":")
    return _PAGES.get(kind, f"/{kind}s/{{}}").format(key)
