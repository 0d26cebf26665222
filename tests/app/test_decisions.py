import html
import pickle
import re
from decimal import Decimal

import pytest

from app.pages.decisions import BASES
from app.service.preconditions import FactChange, Preconditions, RecordChanged
from arbitration.disputes import panel
from auctions.book.orders import AmendOrder
from auctions.procurement.applications import AdmitApplicant, WithdrawApplication
from auctions.procurement.terms import Visibility
from core.base.access import Role
from core.base.text import _
from core.store.command import _BY_NAME
from tests.support import bank, oversight, procurement
from tests.support.performance import book_deal, view
from tests.support.site import plain
from tests.support.terms import PENALTY, deal_on, figures, go_to
from tests.support.trading import current, depth, open_book, order
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, GAMMA, OPERATOR

pytestmark = pytest.mark.rule("GEN-10")

UNCONDITIONAL = {
    "It makes a new record from what was typed, and terms that it rests on cannot change": """
        AdmitIssuer AdmitSecurity AdmitToMarket AnnouncePlacement AnnounceSession AnnulCertificates Apply
        AppointMaker AskForDuplicate AskQuestion BidInPlacement BlockSecurities ChargePenalty CompareBalances
        CreateUser CreditAccount DeclareIncident DeclareTie DepositSecurities DraftRequest EnterOrderFor
        ExerciseOption HaltTrading ImportClients ListContract ListInstrument OfferPledge OpenDispute
        OpenProceeding PayIntoFund PlaceOrder PlaceOrders PlaceRepoOrder PledgeSecurities PrepareReport
        PublishNews RegisterClient RegisterMember RequestChange RequestDeposit RequestRedemption
        RequestWithdrawal RestrictMember ReturnFromFund ScheduleStatePurchase Submit TransferCertificates
        UploadStatement WithdrawSecurities
        AddToPlan ApplyToPurchase Complain CopyPurchase DraftPurchase ImportClassifier KeepPlanFile
        AddWebhook ApplyToLots InviteSuppliers MoveMoney SaveSearch StorePaper AddAuthority
        DrawUpAgreement ImportCatalogue ImportMembers ImportUsers OpenMarket PublishLegalDocument
        ReportOutsideDeal RequestPlacement RequestStatePurchase ReviseLegalDocument""",
    "What it names cannot be edited, and is decided once": """
        AcceptPledge AdmitMember AnnounceAuction AnnulDeal AnswerCharge AnswerQuestion AnswerRequest
        AppealSanction BringClaim BringContract CallOffPledge CancelStatePurchase CarryOut ChallengeArbitrator
        CloseAccount CloseAlert ConfirmMapping ConfirmTime RetryDeadlines
        DecideAppeal DecideChallenge DecidePlacement DeclineProposal DemandPledge
        DiscardStatement EndMakerContract EndSession EnterAnswer EscalateAlert GrantReceiptRequest LiftBlock
        LiftRestriction MarkFiled MarkReported NameDefaulter ObjectToDelivery PayForAllotment PayHolders
        PaySellers PostStatement RecordRejection RefuseMembership RefuseReceiptRequest RefuseRequest
        ReleaseSecurityPledge RepeatRequest ResolveIncident Respond ReverseCredit ReviewAnswer RevokeUser
        RevokeUsersToken SignRegister StepDown WithdrawPlacementBid WithdrawQuote WithdrawReceiptRequest
        ApproveReport AcceptWinners AnnouncePurchase AppealListing ConfirmNotSigned DecideApplicants
        DecideComplaint DecideListing DeclineAward DiscardPurchase OfferToNextBidder RefusePurchase
        SignProtocol RemoveFromPlan TakeOffer WithdrawPurchase WithdrawRequest
        AnswerMove CancelMove PassOnPayment RedeliverEvent RemovePaper RemoveSearch RemoveWebhook
        AcceptSignature CloseFixSession RemoveAuthority
        ClosePlacementRequest DeclineSettlement GrantPlacementRequest GrantStateRequest HandOverCase
        RefuseStateRequest SignAgreement WithdrawOutsideDeal WithdrawSettlement""",
    "It names the revision that was read, or only the rows that were changed": """
        ChangeItems FilePurchase""",
    "It carries a signature over the file that was read": "SignWithNationalKey",
    "A program sends it by FIX, which has no record of what was seen": "LogOnToFix TakeFixRequests",
    "It is meant for whatever is left or owed by then": """
        CancelOrder CancelOrders CancelRepoOrder InvoiceMember MeetMarginCall PayDealDebt PayRepoDebt
        RemoveMembersOrders FileLists PlaceDeposits ResumeWebhook""",
    "It states a value outright, in a form that does not start from the old one": """
        EnterIssuerFigures RegisterForRepo ResetPassword SetRate SetRepoLimit SetWorkingDay
        StatePrice SetCommittee ShareContract SpreadPrice SetCommission SetFloor WatchBook
        ChooseLanguages SetMemberProfile""",
    "It concerns the sender's own login, keys or papers": """
        ChangePassword ChooseReports ForgetSecondFactor IssueToken LogIn LogOut ReadNotices
        RegisterCertificate RegisterOrderKey RenewLogin RevokeCertificate RevokeOrderKey RevokeToken
        SetMailbox UseCode LinkNationalKey UnlinkNationalKey UseChallenge""",
}


def test_every_command_says_what_it_rests_on_or_why_on_nothing():
    sent_by_people = {
        name
        for name, command in _BY_NAME.items()
        if set(command.roles) - {Role.SYSTEM}
        and not name.startswith("_")
        and not command.__module__.startswith("test")
    }
    excused = " ".join(UNCONDITIONAL.values()).split()
    assert sorted(sent_by_people) == sorted([*excused, *(command.__name__ for command in BASES)])
    assert all(basis.key in ("", *command.__struct_fields__) for command, basis in BASES.items())


def hidden(reply):
    found = re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', reply.text)
    return {name: html.unescape(value) for name, value in found}


def changes(reply):
    """The rows of the table that a refused form shows."""
    assert reply.status_code == 409
    rows = re.findall(
        r'<tr><th scope="row">(.*?)</th><td>(.*?)</td><td><strong>(.*?)</strong>', reply.text, re.DOTALL
    )
    return {label: (was, now) for label, was, now in rows}


def value_of(reply, name):
    return re.search(rf'name="{name}"[^>]*? value="([^"]*)"', reply.text)[1]


def test_an_order_that_has_traded_is_not_topped_up_by_lowering_it(site):
    world, trader = site.world, site.reader(BUYER.trader)
    open_book(world)
    resting = order(world, BUYER, "buy", 7, 100)
    form = trader.hidden_fields("/orders/1/amend") | {"price": "100"}
    order(world, ALPHA, "sell", 6, 100)
    mistyped = trader.client.post("/orders/1/amend", data=form | {"quantity": "five"})
    refused = trader.client.post("/orders/1/amend", data=form | hidden(mistyped) | {"quantity": "5"})
    assert changes(refused) == {"Remaining": ("7", "1"), "Filled": ("0", "6")}
    assert (value_of(refused, "quantity"), current(world, resting).remaining) == ("5", 1)
    trader.client.post("/orders/1/amend", data=form | {"_key": "another", "price": "99"})
    assert depth(world) == (["1 @ 99.00"], [])


def test_a_program_may_send_the_tag_of_what_it_read(site):
    world, api = site.world, site.api(BUYER.trader)
    open_book(world)
    tags = [
        api.get(f"/orders/{order(world, BUYER, 'buy', 7, price).id}").headers["etag"] for price in (100, 90)
    ]
    order(world, ALPHA, "sell", 6, 100)

    def lower(tag, order_id=1, **headers):
        return api.post(
            f"/orders/{order_id}/amend", json={"quantity": "5"}, headers={"If-Match": tag, **headers}
        )

    refused = lower(tags[0], **{"Accept-Language": "ru"})
    assert (refused.status_code, refused.json()["code"], refused.json()["rule"]) == (
        412,
        "record_changed",
        "GEN-10",
    )
    assert refused.json()["changes"][0] == {"fact": "Остаток", "was": "7", "now": "1"}
    for foreign in (tags[1], tags[0][:30] + "AAAA" + tags[0][34:], '"junk"', "%"):
        assert (lower(foreign).status_code, lower(foreign).json()["code"]) == (412, "foreign_precondition")
    first, again = (lower(f"W/{tags[1]}", 2, **{"Idempotency-Key": "k"}) for _time in range(2))
    assert (first.status_code, again.json()) == (200, first.json())
    assert lower("*").status_code == 200
    stranger = site.api(BETA.trader)
    assert "etag" not in stranger.get("/orders/2").headers
    assert (
        stranger.post("/orders/2/amend", json={"quantity": "1"}, headers={"If-Match": tags[1]}).status_code
        == 404
    )


def test_of_two_decisions_in_one_batch_the_second_is_refused_also_from_another_process(world):
    open_book(world)
    order(world, BUYER, "buy", 7, 100)
    preconditions = Preconditions(BASES, "secret")
    note = world.ask(BUYER.trader, preconditions.note, *preconditions.record_at("/api/v1/orders/1"), 40)
    commands = [preconditions.attach(AmendOrder(1, quantity=Decimal(left)), note, True) for left in (3, 5)]
    with world.one_batch():
        answers = [world.send(BUYER.trader, pickle.loads(pickle.dumps(command))) for command in commands]
    refusal = pickle.loads(pickle.dumps(answers[1].exception()))
    assert (answers[0].result().remaining, type(refusal)) == (3, RecordChanged)
    assert refusal.changes == [FactChange(_("Remaining"), 7, 3)]
    assert world.sql("SELECT command, refused FROM journal ORDER BY id DESC LIMIT 1") == [
        ("AmendOrder", True)
    ]


def test_a_second_officer_does_not_take_a_credit_from_the_first_ones_client_unawares(site):
    world, path = bank.open_bank(site.world), "/bank/entries/1/assign"
    bank.post(world, bank.one_c(bank.entry("50", "?")))
    first, second = site.reader(CLEARING), site.reader(OPERATOR)
    form = second.hidden_fields(path) | {"account": BETA.account, "reason": "By phone"}
    first.send(path, account=ALPHA.account, reason="By letter")
    refused = second.client.post(path, data=form)
    assert changes(refused)["Account"][1] == ALPHA.account
    assert (value_of(refused, "reason"), world.money(ALPHA)[0]) == ("By phone", "1000050.00")
    second.client.post(path, data=form | hidden(refused))
    assert (world.money(ALPHA)[0], world.money(BETA)[0]) == ("1000000.00", "1000050.00")


def test_a_later_save_of_a_draft_keeps_what_was_typed_and_takes_up_the_other_edit(site):
    world, path = site.world, "/auctions/1/edit"
    procurement.drafted(world)
    shown = {
        name: value
        for name, value in plain(procurement.terms(world)).items()
        if value or name == "local_content_percent"
    }
    shown["start_price"] = "1 000.00"
    buyer, broker = site.reader(BUYER.client), site.reader(BUYER.trader)
    form, filing = broker.hidden_fields(path), broker.hidden_fields("/auctions/1/file")
    buyer.send(path, **shown | {"quantity": "30", "description": "A secret <grade>"})
    refused = broker.client.post(path, data=form | shown | {"delivery_place": "Astana"})
    assert changes(refused) == {
        "Characteristics": ("Grade 400, in bags", "A secret &lt;grade&gt;"),
        "Quantity": ("3", "30"),
    }
    assert (value_of(refused, "quantity"), value_of(refused, "delivery_place")) == ("30", "Astana")
    assert "Quantity" in changes(broker.client.post("/auctions/1/file", data=filing))
    # The staff reads refusals, and must not read a draft.
    assert "secret" not in str(
        world.sql("SELECT text FROM refusal UNION SELECT outcome FROM journal WHERE refused")
    )


def test_a_list_is_not_filed_after_one_of_its_two_has_withdrawn(site):
    world, auction = site.world, procurement.announced(site.world)
    for firm in (ALPHA, BETA):
        world.do(BUYER.client, AdmitApplicant(auction, procurement.apply(world, auction, firm)))
    broker = site.reader(BUYER.trader)
    form = broker.hidden_fields("/auctions/1/list")
    world.do(BETA.client, WithdrawApplication(auction))
    refused = broker.client.post("/auctions/1/list", data=form)
    assert changes(refused) == {"Admitted participants": ("Alpha Supply\nBeta Supply", "Alpha Supply")}
    assert "Fewer than two are admitted, so there is no list to file yet." in refused.text
    assert procurement.view(world, auction).state == "announced"


@pytest.mark.parametrize(
    ("visibility", "rival", "is_placed"),
    [
        (Visibility.BEST_PRICE, 880, False),
        (Visibility.BEST_PRICE, 890, False),
        (Visibility.BEST_PRICE, 895, True),
        (Visibility.SEALED, 880, True),
    ],
)
def test_a_bid_that_was_to_lead_is_not_placed_once_it_would_not(site, visibility, rival, is_placed):
    world, auction = site.world, procurement.opened(site.world, visibility=visibility)
    trader, room = site.reader(ALPHA.trader), "/auctions/1/room"
    typed = trader.hidden_fields(room) | {"price": "890"}
    procurement.bid(world, auction, GAMMA, 900)
    confirmation = trader.client.post(room, data=typed)
    assert "This beats" in confirmation.text
    procurement.bid(world, auction, BETA, rival)
    answer = trader.client.post(room, data=hidden(confirmation))
    assert world.count("auction_bid") == 2 + is_placed
    if not is_placed:
        assert changes(answer) == {"Best price": ("900.00", f"{rival}.00")}
        assert "will not take the lead" in answer.text
        trader.client.post(room, data=hidden(answer))
        assert world.count("auction_bid") == 3


def test_a_tranche_is_not_paid_twice_and_a_default_moves_only_the_sums_that_were_shown(site):
    world = site.world
    deal = deal_on(world, figures("prepayment", 1, delivery_days=2, **PENALTY))
    client, trader = map(site.reader, (BUYER.client, BUYER.trader))
    form = client.hidden_fields("/performance/1/pay") | {"amount": "50000"}
    trader.send("/performance/1/pay", amount="50000")
    assert changes(client.client.post("/performance/1/pay", data=form)) == {"Paid": ("0.00", "50,000.00")}
    go_to(world, 2, "23:00")
    officer = site.reader(CLEARING)
    form = officer.hidden_fields("/performance/1/confirm-default") | {"side": "buyer", "reason": "Unpaid"}
    go_to(world, 3, "00:10")
    [(was, now)] = changes(officer.client.post("/performance/1/confirm-default", data=form)).values()
    assert ("70.00" in was, "140.00" in now, view(world, deal).state) == (True, True, "open")


def test_a_party_does_not_accept_a_panel_that_was_changed_behind_its_form(site):
    world = site.world
    case = oversight.seated(world, book_deal(world))
    party, path = site.reader(BUYER.client), f"/cases/{case}/accept_panel"
    form = party.hidden_fields(path)
    world.do(oversight.JUDGES[0], panel.StepDown(case, "I know the seller"))
    world.do(oversight.SECRETARY, panel.AppointPanel(case, [world.id_of(oversight.JUDGES[1])]))
    assert changes(party.client.post(path, data=form)) == {
        "Panel": tuple(f"User {one}" for one in oversight.JUDGES[:2])
    }
