"""One set of payments, written as banks write them. Each layout has all that is needed to read it right."""

import io
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from html import escape

import xlsxwriter

HEADINGS = {
    "date": ("Date", "Booking date", "Дата операции", "ДАТА ПРОВОДКИ", "Операция күні", "Күні"),
    "amount": ("Amount", "Сумма", "Сумма операции", "Сомасы", "Amount, KZT", "Amount in KZT"),
    "credit": ("Credit", "Paid in", "Кредит", "Приход, тг", "Кіріс", "Сумма зачисления"),
    "debit": ("Debit", "Money out", "Дебет", "Расход, тг", "Шығыс", "Сумма списания"),
    "purpose": ("Description", "Назначение платежа", "Төлем мақсаты"),
    "direction": (
        "Type",
        "D/C",
        "Направление",
        "Вид операции",
        "Бағыты",
        "Flow",
        "Категория",
        "",
        "Референс",
    ),
    "status": ("Status", "Статус", "Мәртебесі", "Result", "Этап", "", "Reference"),
    "currency": ("Currency", "Валюта", "Unit", "Ед.", "Номер"),
    "other": ("КНП", "БИК банка", "Branch", "Канал"),
}
WAYS = (
    ("C", "D"),
    ("+", "-"),
    ("Deposit", "Withdrawal"),
    ("Пополнение", "Списание"),
    ("Кіріс", "Шығыс"),
    ("Haben", "Soll"),
    ("2", "1"),
)
STATUSES = (
    ("OK", "FAILED"),
    ("Исполнен", "Не исполнен"),
    ("Орындалды", "Өңделуде"),
    ("A", "R"),
    ("Готов", ""),
)
TITLES = (("Incoming", "Outgoing"), ("Поступления", "Списания"), ("Кіріс", "Шығыс"), ("Часть А", "Часть Б"))
NOT_BOOKED = ("Pending transactions", "Заблокированные суммы", "Прочее", "Справочно")


@dataclass(frozen=True)
class Payment:
    day: date
    amount: Decimal
    purpose: str
    status: bool = True
    currency: str = "KZT"


def as_csv(rows, separator=";", encoding="utf-8"):
    quoted = ([f'"{cell}"' if separator in str(cell) else str(cell) for cell in row] for row in rows)
    return "\r\n".join(separator.join(row) for row in quoted).encode(encoding)


def as_html(rows):
    body = "".join(f"<tr>{''.join(f'<td>{escape(str(cell))}</td>' for cell in row)}</tr>\n" for row in rows)
    return f"<html><body><table>{body}</table></body></html>".encode()


def as_xlsx(*sheets, names=()):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, "strings_to_formulas": False}) as book:
        for number, rows in enumerate(sheets):
            sheet = book.add_worksheet(names[number] if names else None)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return output.getvalue()


def random_table(random, payments):
    """Beside the payments it may hold rows that were never booked, and rows in another currency."""
    return _Layout(random).written(payments)


class _Layout:
    def __init__(self, random):
        self.random, pick = random, random.choice
        self.style = pick(("signed", "sides", "sides with minus", "word", "sections"))
        self.ways, self.statuses, self.is_russian = pick(WAYS), pick(STATUSES), pick((True, False))
        sums = ["credit", "debit"] if "sides" in self.style else ["amount"]
        optional = [name for name in ("status", "currency", "other") if random.random() < 0.4]
        self.columns = ["date", "purpose", *sums, *["direction"] * (self.style == "word"), *optional]
        random.shuffle(self.columns)
        self.header = [pick(HEADINGS[name]) for name in self.columns]
        named = dict(zip(self.columns, self.header, strict=True))
        # A code under a misleading heading is beyond any reader, and so is a row that names two currencies.
        if named.get("direction") == "Референс":
            self.ways = pick(WAYS[:5])
        if named.get("status") == "Reference":
            self.statuses = pick(STATUSES[:3])
        self.has_foreign = "currency" in named and not any("KZT" in one or "тг" in one for one in self.header)

    def figure(self, amount):
        return f"{amount:,.2f}".replace(",", " ").replace(".", ",") if self.is_russian else f"{amount:.2f}"

    def row(self, one):
        out, size = one.amount < 0, self.figure(abs(one.amount))
        cells = {
            "date": f"{one.day:%d.%m.%Y}" if self.is_russian else one.day.isoformat(),
            "purpose": one.purpose,
            "amount": self.figure(one.amount) if self.style == "signed" else size,
            "credit": "" if out else size,
            "debit": "-" * ("minus" in self.style) + size if out else "",
            "direction": self.ways[out],
            "status": self.statuses[not one.status],
            "currency": one.currency,
            "other": "171",
        }
        return [cells[name] for name in self.columns]

    def written(self, payments):
        random, day = self.random, payments[0].day
        listed = list(payments)
        if "status" in self.columns:
            listed.append(Payment(day, Decimal("777000.00"), payments[0].purpose, status=False))
        if self.has_foreign:
            listed.append(Payment(day, Decimal("555000.00"), payments[0].purpose, currency="USD"))
        random.shuffle(listed)
        net, has_balances = sum(one.amount for one in payments), random.random() < 0.4
        rows = [["Выписка по счёту"]] * random.randrange(2)
        rows += [["Входящий остаток", self.figure(Decimal(10**7))]] * has_balances
        if self.style == "sections":
            is_repeated = random.random() < 0.5
            for out, title in enumerate(random.choice(TITLES)):
                rows += [[title], *[self.header] * (is_repeated or not out)]
                rows += (self.row(one) for one in listed if (one.amount < 0) == out)
        else:
            rows += [self.header, *[list(range(1, len(self.header) + 1))] * random.randrange(2)]
            rows += map(self.row, listed)
        rows += [["Исходящий остаток", self.figure(10**7 + net)]] * has_balances
        if random.random() < 0.25:
            rows += [[], [random.choice(NOT_BOOKED)], *[self.header] * random.randrange(2)]
            rows.append(self.row(Payment(day, Decimal("333000.00"), payments[0].purpose)))
        return random.choice((as_csv, as_html, as_xlsx, lambda rows: as_csv(rows, ",", "utf-16")))(rows)
