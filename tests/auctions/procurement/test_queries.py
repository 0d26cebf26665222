from contextlib import suppress
from decimal import Decimal

import pytest

from auctions.procurement.applications import AddPapers, AdmitApplicant, FileList, PlaceDeposit
from auctions.procurement.bids import AcceptBid, preview_bid
from auctions.procurement.decisions import AnnounceAuction, RefuseRequest
from auctions.procurement.queries.detail import show_auction
from auctions.procurement.queries.duties import Action, list_tasks
from auctions.procurement.queries.listing import Phase, list_announcements, list_own_auctions
from auctions.procurement.queries.outcome import show_outcome
from auctions.procurement.queries.papers import download_file
from auctions.procurement.queries.room import bid_report, show_room
from auctions.procurement.queries.timeline import Progress
from auctions.procurement.requests import FileRequest
from auctions.procurement.terms import Visibility
from clearing.accounts import list_accounts
from clearing.deals import list_deals, show_deal
from core.base.access import Role
from core.base.refusal import Refusal
from core.reference.members.companies import RegisterClient
from core.reference.members.notices import list_notices
from core.reference.refusal_register import list_refusals
from core.store.files import Upload
from core.store.paging import PageQuery
from reporting.deal_reports import download_report, list_reports
from reporting.results.queries import list_public_deals
from tests.support.procurement import announced, apply, bid, drafted, opened, view
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR, at, details, tax_id

pytestmark = pytest.mark.rule("GEN-7")

BY_ID = (show_auction, show_room, bid_report, show_outcome, show_deal, list_reports, download_report)
LISTS = (list_accounts, list_deals, list_notices, list_refusals)


def all_readable(world, who):
    """Everything that the queries tell somebody who tries every id, as one text."""
    calls = [
        *((query, 1) for query in BY_ID),
        *((query, PageQuery()) for query in LISTS),
        *((download_file, 1, file_id) for file_id in range(5)),
        *((query, Phase.ANY, PageQuery()) for query in (list_announcements, list_own_auctions)),
        (list_public_deals, PageQuery()),
        (preview_bid, 1, Decimal(1)),
        (list_tasks,),
    ]
    answers = []
    for call in calls:
        try:
            answers.append(world.ask(who, *call))
        except Refusal as refusal:
            answers.append(refusal.text)
    return repr(answers)


def neighbour_of(world, firm):
    """A user of another client of the firm's broker."""
    account = world.do(OPERATOR, RegisterClient(firm.member, details("A Neighbour", 50))).account
    world.add_user(login := f"{firm.member.lower()}.neighbour", Role.CLIENT, account=account)
    return login


@pytest.mark.rule("PRO-5", "PRO-9")
@pytest.mark.parametrize("visibility", Visibility)
def test_no_query_gives_a_rivals_papers_name_or_price_beyond_what_the_terms_show(one_world, visibility):
    world = one_world
    rivals = (ALPHA.trader, ALPHA.client)
    outsiders = (None, neighbour_of(world, BETA), neighbour_of(world, BUYER))
    marks = {"papers": "secret of Beta", "file": "BETA-reference", "number": tax_id(7), "name": BETA.name}
    marks |= {"account": BETA.account, "price": "853.17"}

    def known_to(readers):
        text = " ".join(all_readable(world, who) for who in readers)
        return {what for what, mark in marks.items() if mark in text}

    auction = opened(world, visibility=visibility)
    bid(world, auction, ALPHA, "900")
    bid(world, auction, BETA, "853.17")
    name = {"name"} if visibility is Visibility.NAMES else set()
    price = set() if visibility is Visibility.SEALED else {"price"}
    for moment in ("10:30", "11:30"):
        world.move_to(at(f"2026-03-31 {moment}"))
        assert (known_to(rivals), known_to(outsiders)) == (name | price, name)

    world.do(BUYER.trader, AcceptBid(auction, Decimal("853.17")))
    assert known_to(rivals) == known_to(outsiders) == {"name", "price"}
    assert known_to([BUYER.client]) == known_to([OPERATOR]) == set(marks)


@pytest.mark.rule("PRO-9")
def test_in_a_sealed_auction_not_even_a_rank_shows(one_world):
    world = one_world
    auction = opened(world, visibility=Visibility.SEALED)
    assert [bid(world, auction, *offer).leads for offer in ((ALPHA, "900"), (BETA, "850"))] == [None, None]
    for who in (ALPHA.trader, BUYER.trader):
        room = world.ask(who, show_room, auction)
        assert (room.best_price, room.rank, room.places) == (None, None, [])
    assert [row.price for row in world.ask(ALPHA.client, show_room, auction).own_bids] == [900]
    assert world.ask(ALPHA.trader, preview_bid, auction, Decimal(800)).reference == 900
    assert world.ask(GAMMA.trader, preview_bid, auction, Decimal(800)).reference == 1000
    assert [row.name for row in world.ask(OPERATOR, show_room, auction).places] == [BETA.name, ALPHA.name]


@pytest.mark.rule("PRO-5")
def test_an_applicants_broker_reads_only_the_papers_that_it_filed(world):
    auction, other = announced(world), announced(world)
    apply(world, auction, ALPHA)
    world.do(ALPHA.trader, AddPapers(auction, [Upload("broker.txt", b"From the broker")]))

    def fetched(who, through=auction):
        names = []
        for file_id in (1, 2, 3, -1, 2**70):
            with suppress(Refusal):
                names.append(world.ask(who, download_file, through, file_id).name)
        return names

    assert fetched(ALPHA.client) == fetched(BUYER.trader) == ["ALPHA-reference.txt", "broker.txt"]
    assert fetched(ALPHA.trader) == ["broker.txt"]
    assert fetched(BETA.trader) == fetched(None) == fetched(BUYER.trader, through=other) == []


def test_a_request_that_is_not_public_looks_like_one_that_does_not_exist(world):
    auction, neighbour = drafted(world), neighbour_of(world, BUYER)
    missing = vars(world.denied(None, show_auction, 2**70))
    assert vars(world.denied(OPERATOR, show_auction, auction)) == missing
    assert world.ask(OPERATOR, list_own_auctions, Phase.ANY, PageQuery()).items == []

    world.do(BUYER.trader, FileRequest(auction))
    world.do(OPERATOR, RefuseRequest(auction, "No"))
    for who in (None, ALPHA.trader, neighbour):
        for query in (show_auction, show_room, bid_report, show_outcome):
            assert vars(world.denied(who, query, auction)) == missing
        assert "Cement" not in all_readable(world, who)
    for who in (OPERATOR, BUYER.client):
        assert [row.id for row in world.ask(who, list_own_auctions, Phase.ENDED, PageQuery()).items] == [
            auction
        ]


def test_each_step_waits_in_the_tasks_of_those_who_must_take_it(world):
    def waiting():
        readers = (OPERATOR, BUYER.trader, BUYER.client, BUYER.admin, ALPHA.trader, ALPHA.client)
        return {(who, task.action) for who in readers for task in world.ask(who, list_tasks)}

    auction = drafted(world)
    assert waiting() == {(BUYER.trader, Action.FILE)}
    world.do(BUYER.trader, FileRequest(auction))
    assert waiting() == {(OPERATOR, Action.ANNOUNCE)}
    world.do(OPERATOR, AnnounceAuction(auction))
    assert view(world, auction, ALPHA.client).actions == [Action.APPLY, Action.ASK]
    applications = [apply(world, auction, firm) for firm in (ALPHA, BETA)]
    assert waiting() == {(BUYER.trader, Action.QUALIFY), (BUYER.client, Action.QUALIFY)}
    for application in applications:
        world.do(BUYER.client, AdmitApplicant(auction, application))
    assert waiting() == {(BUYER.trader, Action.FILE_LIST), (ALPHA.trader, Action.DEPOSIT)}
    for firm in (ALPHA, BETA):
        world.do(firm.trader, PlaceDeposit(auction))
    world.do(BUYER.trader, FileList(auction))
    world.move_to(at("2026-03-31 10:00"))
    assert waiting() == {(ALPHA.trader, Action.BID)}
    stages = view(world, auction, None).timeline
    assert [stage.progress for stage in stages] == [Progress.DONE] * 4 + [Progress.CURRENT] + [
        Progress.AHEAD
    ] * 2
    assert stages[4].at == at("2026-03-31 11:00")

    for firm in (ALPHA, BETA):
        bid(world, auction, firm, "900")
    world.move_to(at("2026-03-31 11:30"))
    assert waiting() == {(BUYER.trader, Action.ACCEPT)}
    world.do(BUYER.trader, AcceptBid(auction, Decimal(900)))
    assert waiting() == set()
    assert {stage.progress for stage in view(world, auction, None).timeline} == {Progress.DONE}
