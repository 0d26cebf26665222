"""Whose money an entry is (CLR-2). Pure rules."""

import re
from collections import defaultdict
from collections.abc import Iterable

from clearing.bank.tables import Basis

_LATIN = str.maketrans("АВЕЁКМНОРСТУХІ‐‑‒–—−", "ABEEKMHOPCTYXI------")


def folded(text: str) -> str:
    """In capitals, with Latin letters for the Cyrillic ones that look the same, and one kind of dash."""
    return text.upper().translate(_LATIN)


_CODE = r"[A-Z][A-Z0-9]{2,7}"
_CUES = folded(
    "account|acct|acc|a/c|code|счет[ауе]?|л/с|лс|код[ау]?|шот(?:ы|қа|ына)?|коды|рахун(?:ок|ку)|эсе[пб](?:и|ке|ине)?"
)
_CLIENT_CODE = re.compile(rf"(?<!\w)({_CODE}) ?- ?([0-9]{{4,}})(?!\w|-[0-9])")
_ALONE = r"(?!\w|-\w| ?-? ?[0-9]{4}\b(?![.,-][0-9]))"
_MEMBER_CODE = re.compile(rf"(?<![\w-])({_CODE}){_ALONE}")
_ANNOUNCED_CODE = re.compile(rf"(?<!\w)(?:{_CUES})[\s:.#№]+(?=({_CODE}){_ALONE})")
_WITHDRAWAL_NUMBER = re.compile(r"(?<!\w)W-?([0-9]{6,12})(?!\w)")


class Holders:
    """The accounts of members and clients, by all that a payment can name."""

    def __init__(self, accounts: Iterable[tuple[int, str, str, str]]) -> None:
        """Each as its id, code, tax number and IBAN."""
        self._by_code: dict[str, int] = {}
        self._by_tax_id: defaultdict[str, set[int]] = defaultdict(set)
        self._by_iban: defaultdict[str, set[int]] = defaultdict(set)
        for account_id, code, tax_id, iban in accounts:
            self._by_code[code] = account_id
            self._by_tax_id[tax_id].add(account_id)
            if iban:
                self._by_iban[iban].add(account_id)

    def named_in(self, purpose: str) -> set[int]:
        """A member's code of letters alone may be any word, so it must be all the text or be announced."""
        text = folded(purpose)
        codes = {f"{member}-{number}" for member, number in _CLIENT_CODE.findall(text)}
        codes.update(word for word in _MEMBER_CODE.findall(text) if not word.isalpha())
        codes.update(_ANNOUNCED_CODE.findall(text), [text.strip(" .")])
        return {self._by_code[code] for code in codes if code in self._by_code}

    def owner(self, purpose: str, tax_id: str, iban: str) -> tuple[int | None, Basis]:
        if named := self.named_in(purpose):
            return (named.pop(), Basis.CODE) if len(named) == 1 else (None, Basis.SEVERAL_CODES)
        clues = [found for found in (self._by_tax_id.get(tax_id), self._by_iban.get(iban)) if found]
        if not clues:
            return None, Basis.UNKNOWN_PAYER
        agreed = clues[0] & clues[-1]
        return (agreed.pop(), Basis.PAYER) if len(agreed) == 1 else (None, Basis.SEVERAL_ACCOUNTS)


def withdrawals_named(purpose: str) -> set[int]:
    return {int(number) for number in _WITHDRAWAL_NUMBER.findall(purpose.upper())}
