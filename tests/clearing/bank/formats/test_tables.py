import io
import random
import zipfile
from collections import Counter
from datetime import date
from decimal import Decimal

import pytest
from msgspec import convert, structs

from clearing.bank.formats.layout.mapping import Mapping
from clearing.bank.formats.options import Options
from clearing.bank.formats.reading import read_bank_file, study_bank_file
from core.base.refusal import Refusal
from tests.support.bank import entry, one_c
from tests.support.bank_tables import Payment, as_csv, as_xlsx, random_table
from tests.support.world import IBAN, refusal_of

pytestmark = pytest.mark.rule("CLR-14")
DAY = "16.03.2026"


def table(*rows):
    return "\n".join(rows).replace("@", DAY).encode()


def amounts(content, name="", **mapping):
    options = Options(name=name, currency="KZT", mapping=Mapping(**mapping) if mapping else None)
    home = (one for one in read_bank_file(content, options).statements if one.currency in ("", "KZT"))
    return [one.amount_minor // 100 for statement in home for one in statement.entries]


def zipped(files):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()


def test_payments_in_any_layout_give_their_balances_or_a_question():
    outcomes = Counter()
    for seed in range(300):
        rng = random.Random(seed)
        signs = [1, -1, *(rng.choice((1, -1)) for _ in range(rng.randrange(5)))]
        payments = [
            Payment(
                date(2026, 3, rng.randint(1, 16)),
                Decimal(sign * rng.randint(1, 10**8)) / 100,
                f"Счёт A-{at % 3}",
            )
            for at, sign in enumerate(signs)
        ]
        try:
            file = read_bank_file(random_table(rng, payments), Options(currency="KZT"))
        except Refusal as refusal:
            outcomes[refusal.code] += 1
            continue
        home = [
            one for statement in file.statements if statement.currency != "USD" for one in statement.entries
        ]
        read = sorted((one.day, one.amount_minor, one.purpose) for one in home)
        assert read == sorted((one.day, one.amount * 100, one.purpose) for one in payments), seed
        outcomes["read"] += 1
    assert outcomes.keys() == {"read", "mapping_needed"}
    assert min(outcomes.values()) > 100


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            ("Күні;Бағыты;Сомасы;Мәртебесі", "@;Кіріс;5;Орындалды", "@;Шығыс;2;Орындалды", "@;Кіріс;9;Қате"),
            [5, -2],
        ),
        (("Поступления", "Дата;Сумма", "@;5", "Итого;5", "Списания", "@;2", "Итого;2"), [5, -2]),
        (("Date;Amount", "@;5", "@;-2", "Pending transactions", "Date;Amount", "@;9"), [5, -2]),
        (("Тип операций: Списания", "Дата;Сумма", "@;2"), [-2]),
        (("Клиент: ТОО Выплата", "Дата;Сумма", "@;2"), [2]),
        (("Дата;Дебет;Кредит", "@;-2;", "@;;5"), [-2, 5]),
        (("Дата;Дебет;Кредит", "@;2;", "Страница 1 из 2", "Дата;Дебет;Кредит", "@;;5"), [-2, 5]),
        (("Дата;Сумма", "@;5 KZT", "@;9 USD", "@;$7"), [5]),
        (("Date;Amount;Currency;Amount in account currency", "@;-9;USD;2", "@;5;KZT;5"), [-2, 5]),
        (("Валюта счёта: USD", "Дата;Сумма", "@;5"), []),
        (("Дата;Дебет;Кредит;Комиссия", "@;;5;0,00"), [5]),
        (("Дата;Дебет;Кредит;Канал", "@;;5;X", "@;2;;Y", "Итого;2;5"), [5, -2]),
        (
            (
                "Opening balance: 10.00",
                "Date;Amount;Result",
                "@;5;OK",
                "@;9;Failed",
                "Closing balance: 15.00",
            ),
            [5],
        ),
        (("Входящий остаток;Исходящий остаток", "10;13", "Дата;Сумма;Канал", "@;5;X", "@;-2;Y"), [5, -2]),
        (("Входящий остаток;10", "Дата;Сумма;Канал;Остаток", "@;-2;Y;13", "@;5;X;15"), [-2, 5]),
    ],
)
def test_a_table_that_is_understood_or_proved_is_read(rows, expected):
    assert amounts(table(*rows)) == expected


@pytest.mark.parametrize(
    ("rows", "named", "mapping", "expected"),
    [
        (("Дата;Сумма;Канал", "@;5;X"), "Канал", {"columns": {"канал": "unused"}}, [5]),
        (
            ("Дата;Сумма;Код", "@;5;1", "@;2;2", "Итого;7"),
            "Код",
            {"columns": {"Код": "direction"}, "words": {"Код": {"1": "in", "2": "out"}}},
            [5, -2],
        ),
        (("Date;Amount;Result", "@;5;OK", "@;9;FAILED"), "Result", {"columns": {"Result": "status"}}, [5]),
        (("Date;Amount;", "@;5;KZT", "@;9;USD"), "#3", {"columns": {"#3": "currency"}}, [5]),
        (
            ("Date;Amount;Reference", "@;5;7", "@;9;Rejected"),
            "Reference",
            {"words": {"Reference": {"Rejected": "skipped"}}},
            [5],
        ),
        (
            ("Дата;Сумма;Статус", "@;5;Исполнен", "@;9;Принят"),
            "Принят",
            {"words": {"Статус": {"Принят": "skipped"}}},
            [5],
        ),
        (
            ("Дата;Сумма;Статус", "@;5;Исполнен", "@;9;"),
            "Статус",
            {"words": {"Статус": {"": "skipped"}}},
            [5],
        ),
        (
            ("Дата документа;Дата проводки;Сумма", "@;@;5", "@;;9"),
            "Дата проводки",
            {"words": {"Дата проводки": {"": "skipped"}}},
            [5],
        ),
        (
            ("Дата;Сумма;Сумма", "@;9;5"),
            "Сумма (2)",
            {"columns": {"Сумма": "unused", "Сумма (2)": "amount"}},
            [5],
        ),
        (
            ("Дата;Сумма;Валюта операции", "@;5;USD"),
            "Валюта операции",
            {"columns": {"Валюта операции": "unused"}},
            [5],
        ),
        (("Дата;Дебет;Кредит;Комиссия", "@;;5;1"), "Комиссия", {"columns": {"Комиссия": "unused"}}, [5]),
        (("Дата;Дебет;Кредит;Назначение", "@;-2;;Сторно"), "Дебет", {"columns": {"Дебет": "debit"}}, [2]),
        (("Дата;Сумма;Получатель", "@;2;ТОО"), "Сумма", {"sections": {"#1": "out"}}, [-2]),
        (("Дата;Сумма;Тип", "@;2;Комиссия"), "Сумма", {"words": {"Тип": {"Комиссия": "out"}}}, [-2]),
        (
            ("Входящий остаток;9", "Дата;Сумма", "@;2", "Исходящий остаток;7"),
            "Сумма",
            {"sections": {"#1": "out"}},
            [-2],
        ),
        (
            ("Входящий остаток;0", "Дата;Дебет;Кредит", "@;5;", "Исходящий остаток;5"),
            "change places",
            {"columns": {"Дебет": "credit", "Кредит": "debit"}},
            [5],
        ),
        (
            ("Дата;Сумма", "@;5", "@;-2", "Итого;3", "Прочее", "@;9", "Итого;9"),
            "Прочее",
            {"sections": {"Прочее": "skipped"}},
            [5, -2],
        ),
        (("Дата;Сумма", "@;5", "Когда;Сколько", "@;9"), "line 4", {"sections": {"#2": "skipped"}}, [5]),
        (
            ("Datum;Betrag;Gebühr", "@;5;1"),
            "amount",
            {"columns": {"Datum": "date", "Betrag": "amount", "Gebühr": "unused"}},
            [5],
        ),
        (("Дата;Сумма;Счёт", f"@;5;{IBAN}"), "Счёт", {"columns": {"Счёт": "iban"}}, [5]),
    ],
)
def test_anything_else_is_asked_about_and_read_by_a_mapping(rows, named, mapping, expected):
    refusal = refusal_of(amounts, table(*rows))
    assert (refusal.code, refusal.rule) == ("mapping_needed", "CLR-14")
    assert named in str(refusal)
    assert amounts(table(*rows), **decoded(mapping)) == expected


def decoded(mapping):
    return structs.asdict(convert(mapping, Mapping))


def test_a_files_name_may_speak_against_unsigned_amounts():
    content = table("Date;Amount", "@;2")
    assert amounts(content, "march.csv") == [2]
    assert refusal_of(amounts, content, "outgoing_2026-03.csv").code == "mapping_needed"


def test_every_worksheet_is_read_or_asked_about():
    sheets = [["Дата", "Сумма"], [DAY, 5]], [["Дата", "Сумма"], [DAY, 2]]
    assert amounts(as_xlsx(*sheets, names=["Поступления", "Списания"])) == [5, -2]
    assert refusal_of(amounts, as_xlsx(*sheets)).code == "mapping_needed"
    assert amounts(as_xlsx([["Выписка за март"]], sheets[0])) == [5]


def test_totals_that_disagree_prove_nothing_and_are_a_warning_where_nothing_needs_proof():
    assert (
        refusal_of(amounts, table("Дата;Дебет;Кредит;Канал", "@;;5;X", "Итого;0;6")).code == "mapping_needed"
    )
    [warning] = read_bank_file(table("Дата;Дебет;Кредит", "@;;5", "Итого;0;6")).warnings
    assert "a turnover of 6.00, and its entries give 5.00" in str(warning)


def test_a_mapping_that_names_what_the_file_lacks_is_refused():
    refusal = refusal_of(amounts, table("Date;Amount", "@;5"), **decoded({"columns": {"Amuont": "debit"}}))
    assert (refusal.code, "Amuont" in str(refusal)) == ("bad_mapping", True)


def test_a_remembered_mapping_does_not_cover_what_the_officer_never_saw():
    header, given = (
        "Дата;Дебет;Кредит;Канал;Комиссия",
        {"Канал": "unused", "Комиссия": "unused", "Дебет": "debit"},
    )
    confirmed = Options(mapping=Mapping(**decoded({"columns": given})))
    remembered = study_bank_file(table(header, "@;;5;Касса;0,00"), confirmed).to_remember

    def asked(row):
        study = study_bank_file(table(header, row), Options(recall=lambda _key, _account: remembered))
        return [one.column for one in study.layout.questions], study.file.statements[0].entries[
            0
        ].amount_minor

    assert asked("@;-2;;Онлайн;0,00") == ([], -200)
    assert asked("@;;5;Отклонён;0,00")[0] == ["Канал"]
    assert asked("@;;5;Касса;1,00")[0] == ["Комиссия"]


def test_a_name_gives_up_the_bin_and_the_account_that_share_its_cell():
    rows = [["Дата", "Кредит", "Контрагент"], [DAY, 5, f"ТОО «Дала» БИН: 090840000906, ИИК {IBAN}"]]
    [one] = read_bank_file(as_csv(rows)).statements[0].entries
    assert (one.counterparty, one.counterparty_tax_id, one.counterparty_account) == (
        "ТОО «Дала»",
        "090840000906",
        IBAN,
    )


@pytest.mark.parametrize(
    ("heading", "cell"), [("Date", "2026-03-15T19:30:00Z"), ("Date (UTC)", "2026-03-15 19:30")]
)
def test_a_time_in_another_zone_falls_on_the_exchanges_day(heading, cell):
    assert read_bank_file(table(f"{heading};Amount", f"{cell};5")).statements[0].entries[0].day == date(
        2026, 3, 16
    )


def test_a_zip_of_daily_files_reads_as_they_do():
    days = {"15.csv": table("Дата;Сумма", "15.03.2026;5"), "16.csv": table("Дата;Сумма", "@;-2")}
    content = zipped(days | {"__MACOSX/._15.csv": b"\0", "letter.pdf": b"%PDF"})
    assert amounts(content) == [5, -2]
    assert "letter.pdf" in str(read_bank_file(content).warnings[0])
    assert amounts(zipped({"a.txt": one_c(entry("5")), "b.txt": one_c(entry("-2"), opening="5")})) == [5, -2]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({f"{n}.csv": b"x" for n in range(101)}, "at most 100 files"),
        ({"a.csv": b" " * (64 * 2**20 + 1)}, "at most 64 MB"),
        ({"a.zip": zipped({"a.csv": b"x"})}, "inside the ZIP"),
        ({"a.pdf": b"%PDF"}, "holds no statement"),
        ({"a.txt": one_c(entry("5")), "b.csv": table("Date;Amount", "@;5")}, "different formats"),
        (
            {"a.csv": table("Date;Amount", "@;5"), "b.csv": table("Date;Amount", "@;x")},
            "In “b.csv”: At line 2",
        ),
        ({"a.csv": table("Date;Amount", "@;5"), "b.csv": b"Dear Sir"}, "In “b.csv”"),
        ({"a.csv": table("Date;Amount", "@;5"), "b.csv": table("Date;Amount;Flow", "@;5;X")}, "Flow"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_zip_is_taken_whole_or_not_at_all(files, cause):
    assert cause in str(refusal_of(read_bank_file, zipped(files)))


@pytest.mark.parametrize(
    ("narrative", "purpose", "tax_id"),
    [
        ("/REMI/Collateral ALPHA-0001\nfor March", "Collateral ALPHA-0001 for March", ""),
        ("/IDN/090840000906\n/IRS/1\n/SECO/7\n/ASSIGN/ALPHA-0001\n/IRS/1", "ALPHA-0001", "090840000906"),
        ("166?20ALPHA-0001?21March", "ALPHA-0001 March", ""),
    ],
)
def test_mt940_glues_nothing_to_the_text_before_it(narrative, purpose, tax_id):
    head = f":20:1\n:25:{IBAN}\n:60F:C260316KZT0,"
    lines = f"{head}\n:61:260316C5,NTRFNONREF\n:86:{narrative}\n:62F:C260316KZT5,\n-"
    [one] = read_bank_file(lines.encode()).statements[0].entries
    assert (one.purpose, one.counterparty_tax_id) == (purpose, tax_id)


def test_a_1c_document_without_a_date_of_booking_counts_only_if_the_balances_need_it():
    content = one_c(entry("5"), entry("-2")).decode().replace("ДатаСписано=16.03.2026", "ДатаСписано=")
    assert amounts(content.encode()) == [5, -2]
    assert amounts(content.replace("КонечныйОстаток=3.00", "КонечныйОстаток=5.00").encode()) == [5]
