from datetime import date, time
from decimal import Decimal

import pytest

from auctions.procurement.decisions import AnnounceAuction, RefuseRequest
from auctions.procurement.queries.listing import Phase, list_announcements
from auctions.procurement.queries.papers import download_file
from auctions.procurement.requests import (
    DiscardRequest,
    DraftRequest,
    EditRequest,
    FileRequest,
    NewAttachment,
    RepeatRequest,
)
from auctions.procurement.states import State
from auctions.procurement.tables import AttachmentKind
from auctions.procurement.terms import Security
from core.reference.members.companies import CorrectDetails
from core.store import files
from core.store.files import Upload
from core.store.paging import PageQuery
from tests.support.procurement import drafted, filed, terms, view
from tests.support.world import ALPHA, BUYER, OPERATOR, REGISTRAR, at

CONTRACT = NewAttachment(AttachmentKind.CONTRACT, Upload("C:\\Papers\\договор.pdf", b"%PDF\x00\xff"))

BAD_TERMS = [
    ({"lot": " "}, "required", "lot"),
    ({"description": "x" * 4001}, "too_long", "description"),
    ({"quantity": Decimal("0.0001")}, "too_many_decimals", "quantity"),
    ({"start_price": Decimal(0)}, "not_positive", "start_price"),
    ({"start_price": Decimal("NaN")}, "not_a_number", "start_price"),
    ({"deposit": Decimal(-1)}, "not_positive", "deposit"),
    ({"local_content_percent": 101}, "out_of_range", "local_content_percent"),
    ({"step": Decimal(1000)}, "step_too_large", "step"),
    ({"qualification_papers": ""}, "required", "qualification_papers"),
    ({"contract": ""}, "required", "contract"),
    ({"security": Security.DEPOSIT, "deposit": None}, "required", "deposit"),
    ({"security": Security.GUARANTEE}, "required", "security"),
    ({"day": date(2026, 3, 30)}, "date_too_early", "day"),
    ({"day": date(2026, 4, 4)}, "not_a_working_day", "day"),
    ({"day": date.max}, "date_out_of_range", "day"),
]


@pytest.mark.rule("PRO-1", "PRO-8", "GEN-4")
def test_a_bad_request_is_refused_by_field_and_leaves_nothing(world):
    for changes, code, field in BAD_TERMS:
        refusal = world.refused(BUYER.client, DraftRequest(terms(world, **changes)))
        assert (refusal.code, refusal.field) == (code, field)
    assert world.refused(OPERATOR, DraftRequest(terms(world), BUYER.account)).code == "forbidden"
    assert world.count("auction") == 0
    assert drafted(world, local_content_percent=100) == 1

    world.do(BUYER.admin, CorrectDetails(BUYER.account, BUYER.name, "1 Test Street"))
    assert world.refused(BUYER.client, DraftRequest(terms(world))).code == "no_bank_details"


def test_attachments_are_bounded(one_world, monkeypatch):
    def refusal(*contents):
        attachments = [NewAttachment(AttachmentKind.OTHER, Upload("a", content)) for content in contents]
        return one_world.refused(BUYER.client, DraftRequest(terms(one_world), None, attachments)).code

    monkeypatch.setattr(files, "LARGEST_FILE_MB", 1)
    assert refusal(b"good", b"") == "empty_file"
    assert refusal(bytes(2**20 + 1)) == "file_too_large"
    assert refusal(*[b"x"] * (files.MOST_FILES + 1)) == "too_many_files"
    assert one_world.count("stored_file") == 0


@pytest.mark.rule("PRO-1")
def test_a_draft_is_edited_until_its_broker_files_it(world):
    auction = world.do(BUYER.client, DraftRequest(terms(world, contract=""), attachments=[CONTRACT])).id
    read = view(world, auction, BUYER.trader)
    [contract] = read.attachments
    download = world.ask(BUYER.trader, download_file, auction, contract.id)
    assert (download.name, download.content) == ("договор.pdf", CONTRACT.file.content)

    edited = terms(world, lot="Lime", start_price=Decimal("99999999999999.99"))
    world.do(BUYER.client, EditRequest(auction, edited, removed_files=[contract.id]))
    assert world.denied(BUYER.trader, download_file, auction, contract.id).code == "not_found"
    assert world.refused(BUYER.trader, FileRequest(auction, read.revision)).code == "draft_changed"
    assert world.refused(BUYER.client, FileRequest(auction)).code == "forbidden"
    assert world.refused(ALPHA.trader, FileRequest(auction)).code == "not_found"

    assert world.do(BUYER.trader, FileRequest(auction)).state is State.FILED
    for command in (EditRequest(auction, edited), DiscardRequest(auction), FileRequest(auction)):
        assert world.refused(BUYER.trader, command).code == "wrong_stage"
    assert view(world, auction).terms == edited


@pytest.mark.rule("PRO-2", "PRO-3")
def test_accepting_publishes_the_request_with_a_timetable_that_is_lawful_on_that_day(world):
    auction, stale = filed(world, lot="Цемент М400"), drafted(world)
    world.move_to(at("2026-03-18 23:59:59"))
    assert world.refused(BUYER.trader, FileRequest(stale)).code == "date_too_early"
    assert not any("overdue" in text for text in world.notices(OPERATOR))
    world.wait(seconds=1)
    world.wait(hours=9)
    assert sum("overdue" in text for text in world.notices(OPERATOR)) == 1

    day = view(world, auction).scheduling.earliest_day
    assert day == date(2026, 4, 3)
    assert world.refused(REGISTRAR, AnnounceAuction(auction, day)).code == "forbidden"
    for command, code in (
        (AnnounceAuction(auction), "date_too_early"),
        (AnnounceAuction(auction, date.max), "date_out_of_range"),
        (AnnounceAuction(auction, day, bidding_minutes=0), "out_of_range"),
        (AnnounceAuction(auction, day, time.fromisoformat("10:00+05:00")), "zoned_time"),
    ):
        assert world.refused(OPERATOR, command).code == code
    assert world.ask(None, list_announcements, Phase.ANY, PageQuery()).items == []

    world.do(OPERATOR, AnnounceAuction(auction, day, time(0), 15))
    public = view(world, auction, None)
    assert (public.published_at, public.initiator.name) == (world.clock.now(), BUYER.name)
    assert public.timetable.closes_at == at("2026-04-03 00:15")
    for phase, search, found in (
        (Phase.OPEN, "м400 ЦЕМЕНТ", [auction]),
        (Phase.RUNNING, "a-1", [auction]),
        (Phase.ANY, "A-2", []),
        (Phase.ENDED, "", []),
    ):
        assert [
            row.id for row in world.ask(None, list_announcements, phase, PageQuery(search)).items
        ] == found


@pytest.mark.rule("PRO-2", "PRO-13", "PRO-14")
def test_a_refused_request_frees_its_deposit_and_is_repeated_once(world):
    draft = DraftRequest(terms(world, security=Security.DEPOSIT), attachments=[CONTRACT])
    auction = world.do(BUYER.trader, FileRequest(world.do(BUYER.client, draft).id)).id
    assert world.money(BUYER) == ("1000000.00", "100.00")
    assert world.refused(BUYER.client, RepeatRequest(auction)).code == "wrong_stage"
    assert world.refused(OPERATOR, RefuseRequest(auction, "")).code == "required"
    world.do(OPERATOR, RefuseRequest(auction, "Unreadable"))
    assert world.money(BUYER) == ("1000000.00", "0.00")
    assert "The exchange has refused the request: Unreadable" in world.notices(BUYER.client)

    world.do(BUYER.client, DiscardRequest(world.do(BUYER.client, RepeatRequest(auction)).id))
    repeat = view(world, world.do(BUYER.client, RepeatRequest(auction)).id, BUYER.client)
    assert world.refused(BUYER.client, RepeatRequest(auction)).code == "already_repeated"
    assert repeat.terms == terms(world, security=Security.DEPOSIT, day=date(2026, 4, 2))
    assert (repeat.state, repeat.repeats_id, len(repeat.attachments)) == (State.DRAFT, auction, 1)
    world.do(BUYER.trader, FileRequest(repeat.id))
    assert world.money(BUYER) == ("1000000.00", "100.00")
    assert world.exchange.audit() == []
