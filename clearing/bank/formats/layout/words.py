"""The words by which banks give a status, a direction or a currency, in English, Russian and Kazakh.

A word is known only if it leaves no doubt. “Accepted”, “sent” and “refund” do, so they are asked about.
"""

import re
from functools import lru_cache

from clearing.bank.formats.figures import currency_of
from clearing.bank.formats.layout.mapping import Effect, key_of

_DONE = (
    r"ok|ок|booked|book|posted|completed?|executed|processed|settled|cleared|success(ful)?|succeeded|done|"
    r"(исполнен|проведен|выполнен|обработан|завершен)[аоы]?|успешн(о|ая|ый)|орындалды|орындалған|өткізілді|"
    r"аяқталды|сәтті"
)
_NOT_DONE = (
    rf"(not |не ?|un)({_DONE})|failed|fail|failure|error|rejected|rjct|declined|refused|cancell?ed|void(ed)?|"
    r"pending|pdng|processing|in progress|(on )?hold|authori[sz](ation|ed)|scheduled|draft|blocked|expired|"
    r"(отклонен|отменен|отозван|аннулирован|заблокирован|запланирован|забракован)[аоы]?( банком)?|"
    r"отказ(ан[ао]?)?|ошибка|отмена|в обработке|на обработке|обрабатывается|в ожидании|"
    r"ожидает( \w+)?|ожидание|на подписи|на исполнении|в очереди|в картотеке|черновик|холд|авторизация|"
    r"блокировка|орындалмады|орындалмаған|қабылданбады|бас тартылды|жойылды|қате|сәтсіз|өңделуде|өңдеуде|"
    r"күтуде|күтілуде|бұғатталды|бұғатталған"
)
_IN = (
    r"c|cr|crdt|credit(ed)?|in|\+|incoming|inflow|income|deposit|receipt|received|money in|top.?up|"
    r"к|кт|кр|кредит|приход|поступление|зачисление|зачислен[ао]?|пополнение|входящ(ий|ая|ее|ие)|"
    r"кіріс|түсім|толықтыру"
)
_OUT = (
    r"d|dr|db|dbit|debit(ed)?|out|[-−–]|outgoing|outflow|expense|withdrawal|payout|money out|"
    r"д|дт|дб|дебет|расход|списание|списан[ао]?|снятие|выплата|исходящ(ий|ая|ее|ие)|шығыс|есептен шығару"
)
_KIND = (
    r"transfer|payment( order)?|wire|fee|commission|interest|перевод|платеж|оплата|платежное поручение|пп|"
    r"комиссия|проценты|(мемориальный|банковский) ордер|аударым|төлем( тапсырмасы)?"
)
_WORDS = {
    Effect.SKIPPED: re.compile(_NOT_DONE),
    Effect.BOOKED: re.compile(_DONE),
    Effect.IN: re.compile(rf"(?:{_IN})(?: (?:{_KIND}))?|transfer in"),
    Effect.OUT: re.compile(rf"(?:{_OUT})(?: (?:{_KIND}))?|transfer out"),
}
_IS_KIND = re.compile(_KIND)
_BEGINS_AS_OUT = re.compile(r"withdrawal|payout|outgoing|debit|списание|снятие|выплата|исходящий|шығыс")
_STORNO = re.compile(r"сторно|reversal|reversed|возврат|refund|отмена|қайтар", re.IGNORECASE)

_TITLES = {
    Effect.SKIPPED: re.compile(
        r"pending|\bholds?\b|blocked|rejected|declined|failed|cancell?ed|scheduled|upcoming|unposted|"
        r"\bnot (yet )?(posted|booked|executed|completed)|ожидающ|в ожидании|в обработке|заблокированн|"
        r"отклоненн|отмененн|запланированн|\bне ?(исполненн|проведенн|подтвержденн|обработанн)|картотек|"
        r"бұғатталған|орындалмаған|күтудегі|өңдеудегі|қабылданбаған"
    ),
    Effect.IN: re.compile(
        r"\b(incoming|receipts|deposits|credits|money in|paid in|inflows?|received|входящи[ехм]|"
        r"поступлени\w+|зачислени\w+|приход|пополнени\w+|кредит|кіріс\w*|түсім\w*)\b"
    ),
    Effect.OUT: re.compile(
        r"\b(outgoing|withdrawals|debits|money out|paid out|outflows?|payouts|expenses|исходящи[ехм]|"
        r"списани\w+|расход[ыо]?в?|выплат\w*|дебет|шығыс\w*)\b"
    ),
    Effect.BOOKED: re.compile(r"\b(posted|booked|completed|проведенн\w+|исполненн\w+|орындалған)\b"),
}

_CODES = re.compile(
    r"KZT|KGS|RUB|RUR|UAH|UZS|TJS|TMT|AZN|AMD|GEL|BYN|MDL|USD|EUR|GBP|CHF|CNY|JPY|AED|TRY|CAD|AUD|HKD|KRW|"
    r"INR|PLN|CZK|SEK|NOK|SGD",
    re.IGNORECASE,
)
_NAMES = {
    "KZT": r"₸|тг|тнг|тенге|теңге|tenge",
    "KGS": r"сом|som",
    "RUB": r"₽|р|руб|рубл[ьи]|рублей|рублях",
    "UAH": r"₴|грн|гривн[аы]",
    "UZS": r"сум",
    "USD": r"\$|долл|доллар(?:ы|ах|ов)?(?: сша)?|(?:us )?dollars?",
    "EUR": r"€|евро|euros?",
    "GBP": r"£",
    "CNY": r"¥|юан[ьи]|юанях|yuan",
}
_NAMED = re.compile("|".join(f"(?P<{code}>{names})" for code, names in _NAMES.items()))
_TOKEN = re.compile(r"[^\W\d_]+|[₸₽₴$€£¥]")


@lru_cache(maxsize=1024)
def effect_of(word: str) -> Effect | None:
    key = key_of(word).rstrip(".")
    return next((effect for effect, words in _WORDS.items() if words.fullmatch(key)), None)


def is_kind_of_payment(word: str) -> bool:
    """It says neither whether the payment was made nor which way it went."""
    return bool(_IS_KIND.fullmatch(key_of(word)))


def begins_as_money_out(purpose: str) -> bool:
    return bool(_BEGINS_AS_OUT.match(purpose[:20].casefold()))


def speaks_of_taking_back(purpose: str) -> bool:
    return bool(_STORNO.search(purpose))


def effect_of_title(title: str) -> Effect | None:
    """“Receipts and withdrawals” has none."""
    key = key_of(title.replace("_", " "))
    found = [effect for effect, words in _TITLES.items() if words.search(key)]
    if Effect.SKIPPED not in found and Effect.IN in found and Effect.OUT in found:
        return None
    return next(iter(found), None)


@lru_cache(maxsize=1024)
def known_currency(word: str) -> str:
    """The code, or nothing."""
    if _CODES.fullmatch(word):
        return currency_of(word)
    named = _NAMED.fullmatch(key_of(word).rstrip("."))
    return named.lastgroup or "" if named else ""


def currency_in_cell(text: str) -> str:
    """Of a column of currencies. What is not known stays as it is, and so is nobody's currency."""
    return next(iter(currencies_in(text)), "") or known_currency(text) or currency_of(text.strip("-–— "))


def currency_of_amount(text: str) -> str:
    """`1 000,00 USD` and `$1,000` say theirs."""
    token = _TOKEN.search(text)
    return "" if token is None else known_currency(token[0]) or token[0].upper() * (len(token[0]) == 3)


def currencies_in(text: str) -> list[str]:
    words = (word for word in _TOKEN.findall(text) if not word.isalpha() or len(word) > 1)
    # In running text a code is written in capitals: “try” is none.
    found = (known_currency(word) for word in words if word.isupper() or not _CODES.fullmatch(word))
    return list(dict.fromkeys(filter(None, found)))
