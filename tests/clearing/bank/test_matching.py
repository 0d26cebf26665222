import pytest

from clearing.bank.matching import Holders, withdrawals_named

pytestmark = pytest.mark.rule("CLR-2")

HOLDERS = Holders(
    [
        (1, "BETA", "bin-1", "iban-1"),
        (2, "BETA-0001", "bin-2", "iban-2"),
        (3, "TEXMA-0001", "bin-2", "iban-3"),
        (4, "K2X", "bin-4", ""),
    ]
)


@pytest.mark.parametrize(
    ("purpose", "named"),
    [
        ("collateral beta-0001.", {2}),
        ("счёт №ВЕТА–0001, без НДС", {2}),
        ("техма - 0001", {3}),
        ("Beta Brokers for BETA-0001 (beta-0001)", {2}),
        ("account BETA-0001", {2}),
        ("account BETA-0009", set()),
        ("account BETA 0001", set()),
        ("ZBETA-0001 BETA-00012 BETA-0001A BETA-0001-7", set()),
        ("BETA TESTING OF SOFTWARE", set()),
        ("beta", {1}),
        ("Пополнение, счёт: beta 2026-03-16", {1}),
        ("from k2x", {4}),
        ("BETA-0001 and TEXMA-0001", {2, 3}),
    ],
)
def test_a_code_counts_as_a_whole_word_and_a_members_only_where_it_is_no_ordinary_word(purpose, named):
    assert HOLDERS.named_in(purpose) == named


@pytest.mark.parametrize(
    ("payment", "owner"),
    [
        (("BETA-0001", "bin-1", "iban-1"), (2, "code")),
        (("BETA-0001 K2X", "bin-1", "iban-1"), (None, "several_codes")),
        (("", "bin-1", "other"), (1, "payer")),
        (("", "", "iban-2"), (2, "payer")),
        (("", "bin-2", "iban-3"), (3, "payer")),
        (("", "bin-2", ""), (None, "several_accounts")),
        (("", "bin-1", "iban-2"), (None, "several_accounts")),
        (("", "", ""), (None, "unknown_payer")),
    ],
)
def test_the_code_decides_and_else_the_payer_if_that_gives_one_account(payment, owner):
    assert HOLDERS.owner(*payment) == owner


def test_a_withdrawal_is_named_by_its_whole_number():
    assert withdrawals_named("Return of w-000012, not of W-7 or BW-000013") == {12}
