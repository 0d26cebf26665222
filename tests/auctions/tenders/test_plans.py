from datetime import date
from decimal import Decimal

import pytest

from auctions.tenders import drafts, filing
from auctions.tenders.awards import ConfirmNotSigned, DeclineAward
from auctions.tenders.plan_queries import show_plan
from auctions.tenders.plans import AddToPlan, PlanItems, RemoveFromPlan
from auctions.tenders.queries import list_items
from auctions.tenders.report import buyer_report
from core.reference.classifiers import ImportClassifier, read_classifier, suggest_codes
from core.store.paging import PageQuery
from reporting.results.queries import procurement_savings
from tests.support import tenders
from tests.support.tenders import ITEMS, item, plan
from tests.support.world import ALPHA, BUYER, CLEARING, OPERATOR

pytestmark = pytest.mark.rule("TND-3")


def add(world, items, is_net=False):
    return world.do(BUYER.client, AddToPlan(2026, PlanItems(items), is_net))


def test_a_corrected_file_adds_only_its_new_lines_and_a_bad_one_adds_none(world):
    add(world, ITEMS[:2])
    again = add(world, [*ITEMS[:3], ITEMS[0]])
    assert (again.added, again.repeats) == (2, 2)
    bad = AddToPlan(2026, PlanItems([ITEMS[4], item("Nothing", 2221, 0, 1)]), False)
    assert (world.refused(BUYER.client, bad).field, plan(world).count) == ("quantity", 4)


def test_a_plan_is_its_buyers_alone(one_world):
    add(one_world, ITEMS)
    for who in (ALPHA.trader, OPERATOR):
        assert one_world.denied(who, show_plan, BUYER.account, None, PageQuery()).code == "not_found"
    assert one_world.refused(ALPHA.client, drafts.DraftPurchase("Theirs", [1])).code == "not_found"
    assert one_world.refused(ALPHA.client, RemoveFromPlan([1])).code == "not_found"


def test_an_item_is_not_bought_twice_unnoticed_even_from_two_drafts(world):
    first, second = tenders.drafted(world), tenders.drafted(world)
    world.do(BUYER.trader, filing.FilePurchase(first))
    for command in (filing.FilePurchase(second), drafts.DraftPurchase("Again", [1])):
        assert world.refused(BUYER.trader, command).code == "bought_already"
    assert world.refused(BUYER.client, RemoveFromPlan([1])).code == "item_in_use"
    world.do(OPERATOR, filing.RefusePurchase(first, "A typo"))
    world.do(BUYER.trader, filing.FilePurchase(second))
    assert (plan(world).announced, plan(world).planned) == (10_000, 10_000)


def test_prices_with_and_without_vat_do_not_share_a_purchase(one_world):
    add(one_world, ITEMS[:1])
    add(one_world, ITEMS[1:2], is_net=True)
    assert one_world.refused(BUYER.client, drafts.DraftPurchase("Mixed", [1, 2])).code == "mixed_vat"


def test_only_deals_that_stand_are_bought_and_saved(world):
    purchase = tenders.concluded(world, net_of_vat=True)
    assert (plan(world).bought, plan(world).saved) == (8000, 2000)
    last = tenders.auction_of(world, purchase, 4)
    world.do(ALPHA.client, DeclineAward(last))
    world.do(CLEARING, ConfirmNotSigned(last, "It has refused"))
    assert [(one.progress, one.bought) for one in plan(world).items] == [
        *(("bought", sum_) for sum_ in (240, 560, 1600, 2400)),
        ("planned", 0),
    ]
    report = world.ask(BUYER.client, buyer_report, None, date(2026, 1, 1), date(2026, 12, 31))
    total = report.total
    assert (report.planned, total.announced, total.bought, total.saved, total.failed) == (
        10_000,
        10_000,
        4800,
        1200,
        4000,
    )
    assert (report.failed_lots, report.bidders_per_lot, report.saved_percent) == (1, 3, 20)
    assert [(one.name, one.lots) for one in report.by_supplier] == [(ALPHA.name, 3)]
    assert [one.key for one in report.by_category] == ["2813", "2814", "2732", "2221"]
    assert world.ask(None, procurement_savings).saved == 1200
    assert world.ask(BUYER.client, buyer_report, None, date(2026, 3, 17), date(2026, 12, 31)).total.lots == 0


@pytest.mark.rule("TND-2")
def test_codes_are_checked_for_form_until_their_classifier_is_imported(world):
    wrong = item("Pipe", 22, 1, 1)
    assert world.refused(BUYER.client, AddToPlan(2026, PlanItems([wrong]), False)).code == "bad_code"
    table = "Код;Наименование\n222100.100.000001;Труба стальная\n101210000;Лошади\n".encode("cp1251")
    assert world.do(OPERATOR, ImportClassifier(read_classifier(table))) == 2
    assert world.refused(BUYER.client, AddToPlan(2026, PlanItems(ITEMS), False)).code == "unknown_code"
    assert add(world, ITEMS[:2]).added == 2
    found = [
        [one.code for one in world.ask(BUYER.client, suggest_codes, typed)]
        for typed in ("2221", "лошад", "%")
    ]
    assert found == [["222100.100.000001"], ["0101210000"], []]


@pytest.mark.rule("TND-1")
def test_two_editors_keep_each_others_rows_and_a_changed_draft_is_not_filed_unread(world):
    purchase = tenders.drafted(world)
    read = tenders.view(world, purchase, BUYER.trader).revision
    moved, repriced = (
        drafts.ItemChange(3, 1, ITEMS[2]),
        drafts.ItemChange(4, 3, item("Valve", 2814, 2, "0.5")),
    )
    with world.one_batch():
        world.send(BUYER.client, drafts.ChangeItems(purchase, [moved]))
        last = world.send(BUYER.trader, drafts.ChangeItems(purchase, [repriced, drafts.ItemChange(5)]))
    last.result()
    assert [(one.lot, one.start_price) for one in world.ask(BUYER.client, list_items, purchase)] == [
        (1, 300),
        (1, 700),
        (1, 2000),
        (3, Decimal(1)),
    ]
    assert world.refused(BUYER.trader, filing.FilePurchase(purchase, read)).code == "draft_changed"
    too_many = drafts.ChangeItems(purchase, [drafts.ItemChange(None, 1, ITEMS[0])] * 498)
    assert world.refused(BUYER.client, too_many).code == "too_many_items"
    world.do(BUYER.trader, filing.FilePurchase(purchase))
    assert world.refused(BUYER.client, drafts.ChangeItems(purchase, [moved])).rule == "TND-7"
