"""A subject, such as `auction:12`, lets a hold, notice or deadline point at a record of a higher package."""

import re

_LETTERS = {
    "auction": "A",
    "deal": "D",
    "transfer": "T",
    "order": "O",
    "negotiation": "N",
    "session": "S",
    "voice": "V",
    "performance": "D",
    "escrow": "D",
    "statement": "BS",
    "entry": "BE",
    "withdrawal": "W",
    "invoice": "I",
    "receipt": "WR",
    "contract": "D",
    "filing": "RR",
    "placement": "PL",
    "block": "BL",
    "repo": "R",
    "repo-order": "RO",
    "netting": "NS",
    "security-pledge": "SP",
    "application": "MA",
    "case": "C",
    "proceeding": "DP",
    "maker": "MM",
    "alert": "AL",
    "incident": "IN",
    "pledge": "P",
    "settlement": "SI",
}


def number_of(subject: str) -> str:
    """What people call it: `auction:12` is A-000012."""
    kind, _colon, key = subject.partition(":")
    return f"{_LETTERS[kind]}-{key:0>6}" if kind in _LETTERS else key


def numbered(kind: str, typed: str) -> int:
    """The id that a typed number such as `a-12` stands for; 0, which no record has, if it is not one."""
    found = re.fullmatch(rf"(?:{_LETTERS[kind]}-?)?([0-9]{{1,12}})", typed.strip().upper())
    return int(found[1]) if found else 0
