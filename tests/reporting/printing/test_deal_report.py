import pickle
import re
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path

import pytest
from babel.messages.extract import extract_from_dir
from hypothesis import given, settings
from hypothesis import strategies as st

import reporting
from core.base.i18n import catalog
from reporting.printing import frame
from reporting.printing.deal_report import print_deal_report
from reporting.signing.keys import ca_certificate, create_keys
from reporting.signing.sign import sign_pdf
from reporting.signing.verify import check_pdf

pytestmark = pytest.mark.rule("DOC-1")

RIGHT_MARGIN_PT = 551


@pytest.fixture
def read(report, pdftotext):
    """The text of the report with some fields changed, in one line."""
    return lambda **changes: " ".join(
        pdftotext(print_deal_report(replace(report, **changes)), "-raw").split()
    )


def test_a_report_holds_the_deal(read):
    text = read()
    for expected in (
        "АО «Товарная биржа Үлгі»",
        "Биржалық мәміле бойынша есеп Отчёт по биржевой сделке Exchange deal report № R-2026-000017-B",
        "Deal number D-2026-000017",
        "Date and time of the deal 02.03.2026, 11:15:42 UTC+5 (Asia/Almaty)",
        "Basis of the deal A-2026-000005",
        "Trading participant ТОО «Үлгі Брокер» Sample Grain Dealer LLP",
        "Exchange identifier BRK1 DLR2",
        "АО «Вымышленный мукомольный завод» Өз есебінен / За свой счёт / For its own account",
        "Tax number 000000000101 000000000202",
        "Bank account KZ000000000000000001 —",
        "Name of the goods Пшеница мягкая, 3 класс",
        "Payment terms 100 % в течение 5 рабочих дней после поставки.",
        "Delivery terms DAP, склад покупателя. Не позднее 30 дней со дня сделки.",
        "Authorised officer of the exchange Үлгібаева Әсел Мысалқызы",
        "Date of issue 03.03.2026, 00:30:00 UTC+5 (Asia/Almaty)",
        "/verify page of the exchange's site, or run birzha verify",
    ):
        assert expected in text
    assert "no legal force" not in text
    assert "for information only" not in text


def test_a_long_number_is_not_broken(read):
    number = "ST-LONGMEMBER-0001-20260301-20260316-12345"
    assert read(number=number).count(f"№ {number}") == 2


@pytest.mark.rule("CLR-10", "GEN-1")
def test_vat_is_a_part_of_the_total_and_the_total_is_in_words(read):
    text = read()
    assert "Including VAT at 16% 12,5 т 92 800,00 KZT 1 160 000,00 KZT 160 000,00 KZT" in text
    assert "Бір миллион жүз алпыс мың теңге 00 тиын" in text
    assert "Один миллион сто шестьдесят тысяч тенге 00 тиынов" in text
    assert "One million one hundred and sixty thousand tenge 00 tiyn" in text


@pytest.mark.rule("CLR-10")
@pytest.mark.parametrize(("percent", "shown"), [("0.0000", "0%"), ("20.0000", "20%"), ("12.50", "12,5%")])
def test_the_vat_rate_has_no_idle_zeros(read, percent, shown):
    assert f"В том числе НДС {shown}" in read(vat_percent=Decimal(percent))


@pytest.mark.rule("GEN-1")
def test_the_largest_figures_keep_every_digit(read):
    text = read(unit_price=Decimal("99999999999999.9999"), total=Decimal("99999999999999.99"))
    assert "99 999 999 999 999,9999 KZT 99 999 999 999 999,99 KZT" in text


def test_a_figure_too_wide_for_its_column_does_not_touch_its_neighbour(report, pdftotext):
    wide = replace(report, unit="metres", unit_price=Decimal("33333333333333323.3333"))
    words = re.findall(
        r'xMin="([\d.]+)".*xMax="([\d.]+)".*>(.*)</word>', pdftotext(print_deal_report(wide), "-bbox")
    )
    unit_ends = next(float(right) for _left, right, word in words if word == "metres")
    price_starts = next(float(left) for left, _right, word in words if word.split()[0] == "33")
    assert price_starts - unit_ends > 5


def test_a_time_has_the_offset_then_in_force(read):
    assert "01.02.2024, 06:00:00 UTC+6 (Asia/Almaty)" in read(made_at=datetime(2024, 2, 1, tzinfo=UTC))


def test_the_readers_side_comes_first(read):
    buyer, seller = "Сатып алушы / Покупатель / Buyer", "Сатушы / Продавец / Seller"
    assert f"{buyer} {seller}" in read(side="buyer")
    text = read(side="seller")
    assert f"{seller} {buyer}" in text
    assert f"Report issued to {seller}" in text


def test_an_undisclosed_counterparty_is_not_named(read):
    text = read(counterparty=None)
    assert "Not disclosed in this trading regime" in text
    assert "DLR2" not in text


@pytest.mark.rule("DIR-5")
def test_a_deal_sheet_is_for_both_traders_to_sign(read):
    sheet = read(side="both")
    assert "Лист учёта биржевой сделки Exchange deal sheet" in sheet
    assert re.search(r"Trader's signature _+ _+ ", sheet)
    assert "Report issued to" not in sheet
    assert "Trader's signature" not in read()


def test_a_lots_unit_price_is_for_information(read):
    assert "rounded to 4 decimals, and is for information only" in read(priced_per_lot=True)


def test_an_ordinary_report_is_one_page_of_pdf_a(report, pdftotext):
    pdf = print_deal_report(replace(report, sandbox=True, priced_per_lot=True))
    assert pdftotext(pdf).count("\f") == 1
    assert b"<pdfaid:part>2</pdfaid:part><pdfaid:conformance>B</pdfaid:conformance>" in pdf


def test_the_same_report_gives_the_same_bytes(report):
    assert print_deal_report(pickle.loads(pickle.dumps(report))) == print_deal_report(report)


def test_long_text_stays_on_the_pages_and_each_is_marked(report, pdftotext):
    party = replace(report.party, member_name="Щ" * 200, address="[" * 200)
    long = replace(
        report,
        sandbox=True,
        party=party,
        payment_terms="срок " * 800,
        delivery_terms="Ж" * 4000,
        unit="Ф" * 40,
    )
    pdf = print_deal_report(long)
    text = pdftotext(pdf, "-raw")
    assert [text.count(part) for part in ("Щ", "[", "срок", "Ф")] == [200, 200, 800, 41]
    assert sum(len(run) for run in re.findall("Ж{2,}", text)) == 4000
    pages = text.split("\f")[:-1]
    assert len(pages) > 2
    for number, page in enumerate(pages, start=1):
        assert "Demo: this document has no legal force" in page
        assert f"{number} / {len(pages)}" in page
    assert max(map(float, re.findall(r'xMax="([\d.]+)"', pdftotext(pdf, "-bbox")))) < RIGHT_MARGIN_PT


@pytest.mark.parametrize(
    "goods", ["<script>", "=1+1", '#read("x")', "*a* _b_ $c$ @d `e` \\ // f -- 'g' ~ {h}", "Wheat 🌾"]
)
def test_text_stays_text(read, goods):
    assert f"Name of the goods {goods} " in read(goods=goods)


def test_a_character_without_a_font_is_shown_by_its_code(read):
    assert "Name of the goods [U+5C0F][U+9EA6] [U+0000]" in read(goods="小麦 \0")


def test_a_report_prints_even_if_a_tried_character_fails_on_the_page(read, monkeypatch):
    monkeypatch.setattr(frame, "printable", lambda text: text)
    assert "Name of the goods Бидай [U+5C0F]" in read(goods="Бидай 小")


AWKWARD = st.sampled_from("\u200d\ufe0f\u20e3\u0301\u202e\ud800\n 1a😀🏽🇰قक\u094d\U000e0067")


@settings(derandomize=True, deadline=None, max_examples=25)
@given(text=st.text(st.characters() | AWKWARD, max_size=12))
def test_no_text_blocks_a_report(report, text):
    party = replace(report.party, member_name=text, client_name=text)
    odd = replace(report, exchange_name=text, number=text, officer=text, goods=text, unit=text, party=party)
    assert print_deal_report(odd).startswith(b"%PDF-")


@pytest.mark.rule("DOC-5")
def test_a_printed_report_can_be_signed_and_checked(report, tmp_path):
    create_keys(tmp_path, report.exchange_name, report.officer)
    signed = sign_pdf(print_deal_report(report), tmp_path)
    assert check_pdf(signed, ca_certificate(tmp_path)).passed
    assert check_pdf(sign_pdf(signed, tmp_path), ca_certificate(tmp_path)).passed


@pytest.mark.parametrize("package", ["printing", "signing"])
def test_every_message_is_translated(package):
    messages = {found[2] for found in extract_from_dir(Path(reporting.__file__).parent / package)}
    assert messages
    for language in ("kk", "ru"):
        assert messages <= catalog(language).keys()
