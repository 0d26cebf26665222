import dataclasses
import random
from datetime import timedelta
from decimal import Decimal

import msgspec
import pytest

from app.demo.cast import BANK_IBAN
from clearing.bank.decisions import DecideEntry
from clearing.bank.reconciliation import reconcile
from clearing.bank.statement_queries import preview_statement
from clearing.bank.tables import Basis, Decision
from core.store.command import Opaque
from tests.support.bank import DAY, entries, entry, faults, mt940, one_c, open_bank, post, upload
from tests.support.bank_tables import as_csv
from tests.support.world import ALPHA, CLEARING, FUNDS

pytestmark = pytest.mark.rule("CLR-14", "CLR-11")


def ago(days):
    return DAY - timedelta(days=days)


def credited(world):
    return Decimal(world.money(ALPHA)[0]) - FUNDS


def as_table(*some, opening=None):
    rows = ([one.day.isoformat(), Decimal(one.amount_minor) / 100, one.document, one.purpose] for one in some)
    return as_csv([["Date", "Amount", "Document", "Purpose"], *rows])


@pytest.mark.parametrize(("write", "document"), [(one_c, "7"), (mt940, "7"), (mt940, "")])
def test_an_entry_that_repeats_with_another_date_is_put_to_the_officer(world, write, document):
    post(open_bank(world), one_c(entry("100", ALPHA.account, ago(5), document="7")))
    again = write(entry("100", ALPHA.account, DAY, document=document))
    assert world.ask(CLEARING, preview_statement, upload(world, again)).lines[0].basis is Basis.MAY_REPEAT
    post(world, again)
    assert (credited(world), entries(world)[1].basis, entries(world)[1].account) == (
        100,
        Basis.MAY_REPEAT,
        None,
    )
    world.do(
        CLEARING, DecideEntry(2, Decision.ASSIGN, "The bank confirms two payments", account=ALPHA.account)
    )
    assert (credited(world), faults(world)) == (200, [])


@pytest.mark.parametrize(("days", "document", "opening"), [(6, "7", "0"), (1, "8", "0"), (1, "7", "100")])
def test_one_that_is_far_apart_has_another_number_or_follows_on_the_balance_is_new(
    world, days, document, opening
):
    post(open_bank(world), one_c(entry("100", ALPHA.account, ago(days), document="7")))
    post(world, one_c(entry("100", ALPHA.account, DAY, document=document), opening=opening))
    assert credited(world) == 200


def test_a_file_that_covers_the_day_and_has_the_entry_on_another_raises_the_doubt(world):
    fee = entry("-1", "Fee", ago(3))
    post(open_bank(world), as_table(fee, entry("100", ALPHA.account, ago(2))), BANK_IBAN)
    post(world, as_table(fee, entry("100", ALPHA.account, ago(1))), BANK_IBAN)
    assert (credited(world), entries(world)[-1].basis) == (100, Basis.MAY_REPEAT)


def test_a_future_entry_that_reaches_posting_waits_outside_the_ledger_until_its_day(world):
    post(open_bank(world), one_c(entry("100", ALPHA.account, ago(-1))))
    assign = DecideEntry(1, Decision.ASSIGN, "It has come", account=ALPHA.account)
    assert (credited(world), world.refused(CLEARING, assign).code) == (0, "future_dated")
    world.wait(days=1)
    world.do(CLEARING, assign)
    assert (credited(world), faults(world)) == (100, [])


@pytest.mark.parametrize("seed", range(10))
def test_overlapping_files_in_any_order_reconcile_to_the_banks_balance(world, seed):
    rng, start = random.Random(seed), 1000
    days = sorted(rng.randrange(3) for _ in range(9))[::-1]
    story = [entry(10 + at, ALPHA.account, ago(day), document=str(at + 1)) for at, day in enumerate(days)]
    cut = rng.randrange(2, 8)
    spans = [(0, cut + rng.randrange(2)), (cut - rng.randrange(2), 9), sorted(rng.sample(range(10), 2))]
    writers = [rng.choice((one_c, mt940)), rng.choice((one_c, mt940, as_table)), rng.choice((one_c, mt940))]
    files = [
        write(*story[first:last], opening=str(start + sum(range(10, 10 + first))))
        for write, (first, last) in zip(writers, spans, strict=True)
    ]
    open_bank(world)
    for content in rng.sample(files, 3):
        post(world, content, BANK_IBAN)
    [found], total = world.ask(CLEARING, reconcile), sum(range(10, 19))
    assert (credited(world), found.opening_balance, found.bank_balance) == (total, start, start + total)
    assert (found.missing_entries, found.gaps) == (0, [])


def test_no_value_that_the_journal_must_summarise_can_be_taken_apart_by_it():
    def kinds(base):
        return [kind for one in base.__subclasses__() for kind in (one, *kinds(one))]

    assert len(kinds(Opaque)) > 2
    assert [
        one for one in kinds(Opaque) if dataclasses.is_dataclass(one) or issubclass(one, msgspec.Struct)
    ] == []
