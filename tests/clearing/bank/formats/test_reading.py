import json
from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from app.cli import main
from clearing.bank.formats.payment_files import write_one_c, write_pain001
from clearing.bank.formats.reading import read_bank_file
from clearing.bank.formats.values import BankParty, PaymentOrder
from core.base.refusal import Refusal
from core.base.sheets.writing import write_xlsx
from tests.support.world import IBAN, START, refusal_of

ONE_C = f"""1CClientBankExchange
РасчСчет={IBAN}
СЕКЦИЯРАСЧСЧЕТ
РасчСчет={IBAN}
НачальныйОстаток=10
КонечныйОстаток=1 490,50
КОНЕЦРАСЧСЧЕТ
СекцияДокумент=Выписка
ДатаОперации=02.01.2026
СуммаПриход=1500.5
ПлательщикБИН_ИИН=090840000906
НазначениеПлатежа=Қамтамасыз ету,
ALPHA-0001
КонецДокумента
СекцияДокумент=Платежное поручение
Дата=01.01.2026
ДатаСписано=03.01.2026
Сумма=20,00
ПлательщикСчет={IBAN}
НазначениеПлатежа1=Комиссия
КонецДокумента
КонецФайла
"""
MT940 = f"""{{1:F01TESTKZKAXXXX0000000000}}{{2:I940TESTKZKAXXXXN}}{{3:{{108:1}}}}{{4:
:20:ONE
:25:TESTKZKA/{IBAN}KZT
:60F:C251231KZT10,
:61:2512310102CT1500,5NTRF7//R1
:86:/ORDP/BIN 090840000906/REMI/Қамтамасыз ету, ALPHA-
0001
:62M:C260102KZT1510,50
-}}
:20:TWO
:25:{IBAN}
:60M:C260102KZT1510,50
:61:260103RC20,NCHGNONREF
:86:805?00Плата?20Комис?21сия
:62F:C260103KZT1490,50
:86:Thank you
-
"""


def part(amount, purpose, currency="KZT"):
    return f'<TxDtls><Amt Ccy="{currency}">{amount}</Amt><RmtInf><Ustrd>{purpose}</Ustrd></RmtInf></TxDtls>'


def booking(amount, way, day, details="", status="BOOK", currency="KZT"):
    return f"""<Ntry><Amt Ccy="{currency}">{amount}</Amt><CdtDbtInd>{way}</CdtDbtInd>
<Sts><Cd>{status}</Cd></Sts>
<BookgDt><DtTm>2026-01-0{day}T23:30:00+05:00</DtTm></BookgDt><NtryDtls>{details}</NtryDtls></Ntry>\n"""


def camt(*bookings):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"><BkToCstmrStmt><Stmt>
<Acct><Id><IBAN>{IBAN}</IBAN></Id><Ccy>KZT</Ccy></Acct>
{"".join(bookings)}</Stmt></BkToCstmrStmt></Document>"""


TAX_ID = "<Id><OrgId><Othr><Id>090840000906</Id></Othr></OrgId></Id>"
PAYER = f"<RltdPties><Dbtr><Pty>{TAX_ID}</Pty></Dbtr></RltdPties>"
CAMT = camt(
    booking(
        "1500.50", "CRDT", 2, part("1500.50", "Қамтамасыз ету, ALPHA-0001").replace("<Rm", PAYER + "<Rm")
    ),
    booking("9", "CRDT", 2, status="PDNG"),
    booking("20", "DBIT", 3, part("20", "Комиссия")),
)
CSV = f"""Выписка по счёту {IBAN};;;;
ДАТА ОПЕРАЦИИ;Дебет, KZT;Кредит, KZT;БИН;Назначение платежа
01.01.2026;;10,00;;Входящий остаток
02.01.2026;;1 500,50;90840000906;Қамтамасыз ету, ALPHA-0001

03.01.2026;20,00;0,00;;Комиссия
Итого;20,00;1 500,50;;
"""
SAMPLES = {"1c": ONE_C, "mt940": MT940, "camt.053": CAMT, "table": CSV}
EXPECTED = [
    (date(2026, 1, 2), 150050, "Қамтамасыз ету, ALPHA-0001", "090840000906"),
    (date(2026, 1, 3), -2000, "Комиссия", ""),
]


def entries(file):
    found = (entry for statement in file.statements for entry in statement.entries)
    return [(one.day, one.amount_minor, one.purpose, one.counterparty_tax_id) for one in found]


@pytest.mark.rule("CLR-2")
@pytest.mark.parametrize("kind", SAMPLES)
def test_each_format_reads_the_same_in_any_encoding_and_with_any_line_ends(kind):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "kz1048"):
        for line_end in ("\n", "\r\n", "\r"):
            file = read_bank_file(SAMPLES[kind].replace("\n", line_end).encode(encoding))
            assert (file.format, entries(file)) == (kind, EXPECTED), (encoding, line_end)
            assert {one.account for one in file.statements} == {IBAN}
    assert read_bank_file(SAMPLES[kind].encode()).warnings == []


def test_a_workbook_may_have_one_column_of_amounts_and_one_of_directions():
    rows = [(day, Decimal(abs(minor)) / 100, "CD"[minor < 0], *rest) for day, minor, *rest in EXPECTED]
    assert entries(read_bank_file(write_xlsx(["Date", "Amount", "D/C", "Details", "BIN"], rows))) == EXPECTED


@pytest.mark.rule("CLR-2")
def test_a_batch_is_split_only_if_its_parts_add_up_and_currencies_are_never_mixed():
    parts = part("1", "One") + part("2", "Two")
    file = read_bank_file(
        camt(
            booking(3, "CRDT", 1, parts), booking(4, "CRDT", 1, parts), booking(5, "CRDT", 1, currency="USD")
        ).encode()
    )
    assert [
        (one.currency, [(e.amount_minor, e.purpose) for e in one.entries]) for one in file.statements
    ] == [
        ("KZT", [(100, "One"), (200, "Two"), (400, "")]),
        ("USD", [(500, "")]),
    ]


def test_a_reversal_is_marked_and_a_code_that_a_full_row_cut_is_whole():
    wrapped = MT940.replace("/ORDP/BIN 090840000906/REMI/Қамтамасыз ету, ALPHA-\n", "x" * 61 + " ALP\nHA-")
    first, second = (one.entries[0] for one in read_bank_file(wrapped.encode()).statements)
    assert (first.purpose[-11:], first.document, first.reference) == (" ALPHA-0001", "7", "R1")
    assert (first.is_reversal, second.is_reversal) == (False, True)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ONE_C[:-30], "line 15: This section has no end"),
        (ONE_C.replace("1500.5", "1500.505"), "line 8: Too many decimal places"),
        (ONE_C.replace("02.01.2026", "31.02.2026"), "line 8"),
        (MT940.replace("RC20,", "XX20,"), "line 13: “260103XX20,NCHGNONREF” cannot be read"),
        (CAMT[:-40], "The XML is damaged or was cut short"),
        (CAMT.replace("<Document", '<!DOCTYPE d [<!ENTITY a "b">]><Document'), "line 2: An XML file with"),
        ("<html></html>", "not a camt.053 statement"),
        (CSV.replace("1 500,50;9", "много;9"), "line 4, column “credit”"),
        ("Dear Sir,\nwe write to you.", "has no header row"),
        ("", "The file is empty"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_cause(content, cause):
    assert cause in str(refusal_of(read_bank_file, content.encode()))


def test_a_missing_ending_and_wrong_totals_are_warnings():
    for content in (ONE_C.replace("КонецФайла", ""), MT940[: MT940.index(":62F")]):
        assert "cut short" in str(*read_bank_file(content.encode()).warnings)
    wrong = read_bank_file(ONE_C.replace("1 490,50", "1").encode())
    assert "the entries lead to 1490.50, and the closing balance is 1.00" in str(*wrong.warnings)


@settings(max_examples=300)
@given(
    st.sampled_from(list(SAMPLES.values())),
    st.integers(0, 900),
    st.integers(0, 40),
    st.text("09:=,.<>/-\nCDЯ", max_size=5),
)
def test_a_damaged_file_gives_entries_or_a_refusal(sample, at, cut, put):
    with suppress(Refusal):
        assert all(
            one[1] for one in entries(read_bank_file((sample[:at] + put + sample[at + cut :]).encode()))
        )


@pytest.mark.rule("CLR-3")
def test_payment_orders_keep_text_as_text_and_are_not_taken_for_a_statement():
    payee = BankParty(name="«Қиял» <&>\r\nСумма=9", tax_id="090840000906", iban=IBAN)
    orders = [PaymentOrder(number="7", day=START.date(), amount_minor=150050, payee=payee, purpose="x" * 200)]
    one_c, pain = write_one_c(payee, "KZT", orders, START), write_pain001(payee, "KZT", orders, START, "M1")
    lines = one_c.decode("kz1048").splitlines()
    assert "ПолучательНаименование=«Қиял» <&> Сумма=9" in lines
    assert [line for line in lines if line.startswith("Сумма")] == ["Сумма=1500.50"]
    texts = [
        etree.fromstring(pain).findtext(f".//{{*}}{name}") for name in ("Nm", "CtrlSum", "InstdAmt", "Ustrd")
    ]
    assert texts == ["«Қиял» <&> Сумма=9", "1500.50", "1500.50", "x" * 140]
    for content in (one_c, pain):
        assert (read_bank_file(content).is_payment_orders, entries(read_bank_file(content))) == (True, [])


@pytest.mark.rule("CLR-2")
def test_the_command_gives_real_statements_their_totals(reference_data, capsys, tmp_path):
    totals = json.loads((reference_data / "bank" / "totals.json").read_text())
    for name, stated in totals.items():
        assert main(["statement", str(reference_data / "bank" / name)]) == 0
        amounts = [Decimal(entry["amount"]) for entry in json.loads(capsys.readouterr().out)["entries"]]
        found = sum(one for one in amounts if one > 0), -sum(one for one in amounts if one < 0)
        assert found == (Decimal(stated["in"]), Decimal(stated["out"])), name
    (tmp_path / "cut.txt").write_text(ONE_C[:-30])
    assert (len(totals), main(["statement", str(tmp_path / "cut.txt")])) == (11, 2)
    assert "cut.txt: At line 15" in capsys.readouterr().err
