"""What a heading means. Each of its words must be known; their order and endings make no difference."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from clearing.bank.formats.layout.mapping import Meaning, key_of
from clearing.bank.formats.layout.words import known_currency

_IDEAS = {
    "": r"of|the|and|by|for|s|our|по|и|в|на|за|со|с|денег|средств|денежных|және|бойынша|ақша\w*",
    "date": r"date|day|datetime|timestamp|дата|күні?",
    "time": r"time|время|уақыты?",
    "booking": r"book(ing|ed)|post(ing|ed)?|process(ing|ed)|execution|completed|проводки|проведения|"
    r"обработки|исполнения|отражения|өткізу|өткізілген|орындалу|орындалған",
    "operation": r"transactions?|operations?|payments?|txn|entry|операци[яий]|опер|транзакци[яи]|платежа?|"
    r"перевода|операция\w+|төлем\w*",
    "value": r"value|валютирования|валюталау",
    "document": r"doc(ument)?|order|док|документа?|поручения|құжат\w*",
    "created": r"created|creation|создания",
    "amount": r"amount|sum|turnover|сумма|обороты?|сома(сы)?|айналым\w*",
    "credit": r"credits?|credited|cr|c|in|deposits?|incoming|inflow|receipts?|кредиту?|кт|к|приход|"
    r"поступлени[ея]|поступило|зачислени[ея]|зачислено|кіріс|түсім",
    "debit": r"debits?|debited|dr|d|out|withdrawals?|outgoing|outflow|дебету?|дт|д|расход|списани[ея]|"
    r"списано|шығыс",
    "money": r"money|paid",
    "direction": r"direction|sign|indicator|направление|знак|признак|бағыты?",
    "type": r"type|kind|тип|вид|түрі",
    "status": r"status|state|статус|состояние|мәртебе(сі)?|күйі|статусы",
    "currency": r"currency|ccy|валют[аые]|валюта(сы|сында|сындағы)",
    "account": r"account|acc|счета?|шот\w*",
    "iban": r"iban|иик|жск",
    "purpose": r"purpose|назначени[ея]|мақсаты?|тағайындалуы",
    "description": r"description|details|narrative|memo|описание|детали|содержание|основание|сипаттама(сы)?",
    "reference": r"reference|ref|id|референс|идентификатор",
    "number": r"number|no|nr|n|номер|нөмірі?",
    "name": r"name|наименование|название|фио|атауы",
    "party": r"counterparty|correspondent|контрагента?|корреспондента?|контрагент\w+",
    "payer": r"payer|sender|remitter|плательщика?|отправител[ья]|төлеуші\w*|жөнелтуші\w*|жіберуші\w*",
    "payee": r"payee|beneficiary|recipient|получател[ья]|бенефициар\w*|алушы\w*",
    "tax": r"bin|iin|tin|tax|бин|иин|инн|бсн|жсн|едрпоу|єдрпоу",
    "bank": r"bank|банка?|банк\w+",
    "bic": r"bic|swift|бик|бск|мфо",
    "code": r"code|код|коды",
    "classifier": r"knp|kbe|кнп|кбе|тмк|бек|кбк|кпп",
    "balance": r"balance|остаток|сальдо|баланс|қалдық|қалдығы",
    "after": r"after|running|closing|после|исходящий|текущий|кейінгі",
    "serial": r"п|пп|row|р",
    "utc": r"utc|gmt",
}
_IDEA = re.compile("|".join(f"(?P<{idea or '_'}>{words})" for idea, words in _IDEAS.items()))

# What each set of ideas means, the better heading for a meaning first.
_MEANINGS = {
    Meaning.DATE: "date booking|booking|date credit|date debit|date operation|date|date value|date document|"
    "date created",
    Meaning.ACCOUNT_AMOUNT: "amount currency account",
    Meaning.AMOUNT: "amount|amount currency",
    Meaning.CREDIT: "credit|amount credit|money credit|credit currency account|"
    "amount credit currency account",
    Meaning.DEBIT: "debit|amount debit|money debit|debit currency account|amount debit currency account",
    Meaning.DIRECTION: "direction|debit credit|direction debit credit|type|type document",
    Meaning.STATUS: "status|status document|status booking",
    Meaning.ACCOUNT_CURRENCY: "currency account",
    Meaning.CURRENCY: "currency|currency code",
    Meaning.BALANCE: "balance|balance after|balance account",
    Meaning.PURPOSE: "purpose|purpose description|description",
    Meaning.REFERENCE: "reference bank|reference|reference number",
    Meaning.DOCUMENT: "number document|document|number",
    Meaning.IBAN: "iban|iban account|account|account number",
    Meaning.UNUSED: "time|number serial|serial|classifier|code purpose|code payee|code payer",
}
_RANKED = {
    frozenset(ideas.split()): (meaning, rank)
    for meaning, sets in _MEANINGS.items()
    for rank, ideas in enumerate(sets.split("|"))
}
_SIDES = {
    "party": (Meaning.COUNTERPARTY, Meaning.TAX_ID, Meaning.IBAN),
    "payer": (Meaning.PAYER, Meaning.PAYER_TAX_ID, Meaning.PAYER_IBAN),
    "payee": (Meaning.PAYEE, Meaning.PAYEE_TAX_ID, Meaning.PAYEE_IBAN),
}
_SIGNS = {"+/-": Meaning.DIRECTION, "-/+": Meaning.DIRECTION, "±": Meaning.DIRECTION}
_SIGNS |= dict.fromkeys(("№", "#"), Meaning.UNUSED)


@dataclass(frozen=True)
class Heading:
    meaning: Meaning | None
    """None if it is not known."""
    rank: int = 0
    ideas: frozenset[str] = frozenset()
    currency: str = ""


@lru_cache(maxsize=1024)
def heading_of(text: str) -> Heading:
    if sign := _SIGNS.get("".join(text.split()).replace("−", "-")):
        return Heading(sign)
    spaced = re.sub(r"(?<=[a-zа-я]{2})(?=[A-ZА-Я][a-zа-я]{2})|(?<=№)", " ", text[:200])
    ideas, currency = set(), ""
    for word in re.findall(r"[^\W_]+|[₸₽₴$€£¥]", key_of(unicodedata.normalize("NFKC", spaced))):
        known = _IDEA.fullmatch(word)
        if known is None and (code := known_currency(word)):
            currency = code
        else:
            ideas.add(known.lastgroup or "" if known else "unknown")
    ideas -= {"_"}
    if "credit" in ideas and re.search(r"\bin (?:account|[A-Z]{3}\b)", text, re.IGNORECASE):
        # In “Amount in KZT” the word is no direction.
        ideas -= set() if re.search(r"credit|money in|paid in", text, re.IGNORECASE) else {"credit"}
    meaning, rank = _meaning(frozenset(ideas))
    return Heading(meaning, rank, frozenset(ideas), currency)


def _meaning(ideas: frozenset[str]) -> tuple[Meaning | None, int]:
    if "unknown" in ideas:
        return None, 0
    if "date" in ideas:
        ideas -= {"time", "utc"}
    for some in (ideas, ideas - {"operation"}):
        if some in _RANKED:
            return _RANKED[some]
    return _of_a_party(ideas), 0


def _of_a_party(ideas: frozenset[str]) -> Meaning | None:
    sides = ideas & _SIDES.keys()
    name, tax_id, iban = _SIDES[next(iter(sides)) if len(sides) == 1 else "party"]
    rest = ideas - sides - {"number"}
    if rest & {"bank", "bic"} and rest <= {"bank", "bic", "name", "code"}:
        return Meaning.UNUSED
    if rest in ({"tax"}, {"tax", "reference"}):
        return tax_id
    if sides and rest and rest <= {"account", "iban"}:
        return iban
    if rest == {"classifier"}:
        return Meaning.UNUSED
    is_name = (sides or "name" in rest) and "number" not in ideas and rest <= {"name", "tax"}
    return name if is_name else None
