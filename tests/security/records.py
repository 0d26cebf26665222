"""For each parameter of a route, a record of the member ALFA, or one in which it has a part."""

import re
from datetime import timedelta
from decimal import Decimal

from msgspec import json

from app.demo import cast, lots
from app.demo.derivatives_story import CERTIFICATE, OPTION
from app.demo.plans import sample_plan
from app.demo.securities import BOND
from app.service.actions.signing import give_held_key
from app.service.outbox.searches import mail_key
from arbitration.disputes.claims import OpenDispute
from arbitration.makers.contracts import AppointMaker, MakerTerms
from arbitration.membership.decisions import RequestChange
from arbitration.membership.tables import Change
from arbitration.sanctions import proceedings
from arbitration.sanctions.tables import Kind
from auctions.direct.cross import MakeCrossDeal
from auctions.direct.quotes import PostQuote
from auctions.direct.terms import DealTerms
from auctions.direct.voice import BringContract, EnterVoiceDeal
from auctions.fix.sessions import LogOnToFix
from auctions.placement.requests import RequestPlacement
from auctions.pledges.sales import PledgeSecurities
from auctions.procurement.applications import Apply
from auctions.procurement.decisions import AnnounceAuction
from auctions.procurement.paper_store import StorePaper
from auctions.procurement.requests import DraftRequest, FileRequest, lawful_dates
from auctions.repo.orders import PlaceRepoOrder
from auctions.repo.states import RepoSide
from auctions.search.saved import SaveSearch
from auctions.search.tables import LotCriteria, Mailing
from auctions.sides import OrderSide
from auctions.tenders.drafts import CopyPurchase
from auctions.tenders.filing import AnnouncePurchase, FilePurchase
from auctions.tenders.plans import KeepPlanFile
from clearing.bank.batches import ExportWithdrawals
from clearing.bank.withdrawals import ApproveWithdrawal, RequestWithdrawal
from clearing.brokers.moves import MoveMoney
from clearing.performance.agreements import SetTerms
from clearing.performance.steps import CommitReceipt, Pay
from clearing.receipts import custody, pledges
from clearing.securities.custody import BlockSecurities, DepositSecurities
from clearing.securities.register import Ground, TransferCertificates
from clearing.settlement.answers import Said, TakeAnswer
from clearing.settlement.balances import balances_of
from clearing.settlement.comparison import CompareBalances
from clearing.settlement.link import SetLink
from core.base.access import Role
from core.reference.imports.catalogue import CatalogueEntry
from core.reference.members import applications
from core.reference.members.credentials import IssueToken
from core.reference.members.secrets import token_secret
from core.reference.members.users import ResetPassword, show_self
from core.reference.members.webhooks import AddWebhook
from core.reference.rulebooks.schema import Method
from core.store.command import Secret
from core.store.files import Upload
from reporting.certificates import RegisterCertificate
from reporting.decisions.agreements import DrawUpAgreement, SignAgreement
from tests.support import bank, securities
from tests.support.outsiders import identity
from tests.support.oversight import PAPER, application
from tests.support.trading import commodity, order, ticket
from tests.support.world import CLEARING, OPERATOR, REGISTRAR, Firm, details

OWNER, STRANGER = Firm("ALFA", ""), Firm("OTHER", "Other Works")
_UNANSWERED = "kind = 'shipped' AND id NOT IN (SELECT about_id FROM performance_step WHERE about_id > 0)"
_OPEN_DELIVERIES = f"performance_step WHERE {_UNANSWERED}"
_OWN = "(SELECT id FROM account WHERE code = 'ALFA-0001')"
_NEWEST = {
    "order_id": "book_order",
    "repo-orders/order_id": "repo_order",
    "repo-book/order_id": "repo_order",
    "day_id": (
        "book_day WHERE deals > 0 AND session_id IN (SELECT id FROM trading_session WHERE state = 'closed')"
    ),
    "session_id": "trading_session WHERE state = 'closed' AND market = 'commodities'",
    "quote_id": "quote",
    "negotiation_id": "negotiation WHERE buyer_id = 1 AND deal_id IS NULL",
    "voice_id": "voice_deal",
    "deal_id": (
        f"performance WHERE buyer_account_id = {_OWN} AND id IN (SELECT deal_id FROM "
        f"performance_step WHERE {_UNANSWERED})"
    ),
    "step_id": _OPEN_DELIVERIES,
    "paper_id": f"performance_evidence WHERE step_id IN (SELECT id FROM {_OPEN_DELIVERIES})",
    "auction_id": f"auction WHERE account_id = {_OWN} AND state = 'concluded' AND purchase_id IS NULL",
    "upload_id": "plan_upload",
    "search_id": "saved_search",
    "seq": "member_event WHERE member_id = 1",
    "payments-for-clients/entry_id": "bank_entry",
    "withdrawal_id": "withdrawal",
    "receipt_id": "receipt",
    "receipt-requests/request_id": "receipt_request",
    "pledges/pledge_id": "pledge",
    "security-pledges/pledge_id": "security_pledge",
    "invoice_id": "invoice WHERE member_id = 1",
    "placement_id": "placement WHERE state = 'deciding'",
    "user_id": "users WHERE login = 'alfa.trader'",
    "token_id": "credential WHERE label = 'to revoke'",
    "record_id": "credential WHERE label = 'to revoke'",
    "proceeding_id": "proceeding",
    "papers/step_id": "proceeding_step WHERE file_id IS NOT NULL",
    "decision_id": "sanction_decision",
    "contract_id": "maker_contract",
    "document_id": f"document WHERE account_id = {_OWN}",
    "state-requests/request_id": "state_request",
    "transfer_id": f"transfer WHERE to_account_id = {_OWN} AND kind = 'credit'",
}
"""Of the rest, the first record will do."""
_FOR_ROUTES = {
    r"auctions/\{auction_id\}/files": (
        "SELECT auction_id, file_id FROM auction_attachment JOIN auction_terms t ON t.id = terms_id "
        "WHERE auction_id = 7"
    ),
    r"/questions/\{": (
        "SELECT auction_id, q.id FROM auction_question q JOIN auction a ON a.id = auction_id "
        f"WHERE a.account_id = {_OWN} AND answer IS NULL"
    ),
    r"auction_id\}/applications/\{": "SELECT auction_id, id FROM auction_application WHERE auction_id = 18",
    r"auction_id\}/(edit|file)$": "SELECT id FROM auction WHERE state = 'draft'",
    r"auction_id\}/(announce|refuse)": "SELECT id FROM auction WHERE state = 'filed' AND purchase_id IS NULL",
    r"auction_id\}/(ask|postpone|cancel|complain|withdraw-request)": (
        f"SELECT id FROM auction WHERE state = 'announced' AND purchase_id IS NULL AND account_id = {_OWN}"
    ),
    r"auction_id\}/award/\{": "SELECT auction_id, 'offer' FROM lot_award WHERE declined_at IS NOT NULL",
    r"auction_id\}/(award|lot$)": "SELECT auction_id FROM lot_award WHERE declined_at IS NOT NULL",
    r"purchase_id\}/files": "SELECT purchase_id, file_id FROM purchase_file WHERE purchase_id = 1",
    r"^/purchases/.*/(terms|items|discard|file)$": "SELECT id FROM purchase WHERE state = 'draft'",
    r"^/purchases/.*/(announce|refuse)$": "SELECT id FROM purchase WHERE id = 3",
    r"^/purchases/.*/(apply|postpone|withdraw)$": "SELECT id FROM purchase WHERE id = 2",
    r"^(/api/v1)?/papers/": "SELECT id FROM stored_paper",
    r"auction_id\}/invit": "SELECT id FROM auction WHERE purchase_id = 2",
    r"auction_id\}/(floor|room/ticket)": (
        f"SELECT auction_id FROM auction_application WHERE account_id = {_OWN}"
    ),
    r"auction_id\}/resume": "SELECT id FROM auction WHERE interrupted_at IS NOT NULL",
    r"deal_id\}/report": f"SELECT deal_id FROM auction WHERE account_id = {_OWN} AND deal_id IS NOT NULL",
    r"deal_id\}/paper\.": (
        "SELECT deal_id FROM netted_deal JOIN deal d ON d.id = deal_id "
        f"WHERE {_OWN} IN (buyer_account_id, seller_account_id)"
    ),
    r"deal_id\}/(deliver|commit-receipt)": f"SELECT id FROM performance WHERE seller_account_id = {_OWN}",
    r"deal_id\}/sheet": f"SELECT id FROM deal WHERE buyer_account_id = {_OWN} AND regime = 'voice'",
    r"/duplicates/\{": "SELECT deal_id, d.id FROM contract_duplicate d JOIN contract c ON c.id = contract_id",
    r"/\{signable\}/": "SELECT 'contract', record_id FROM national_signature WHERE kind = 'contract'",
    r"deal_id\}/annulment\.pdf": (
        f"SELECT deal_id FROM deal_failure JOIN deal d ON d.id = deal_id WHERE buyer_account_id = {_OWN}"
    ),
    r"secret\}/signatures": "SELECT 'demo'",
    r"order_id\}/signature": "SELECT order_id FROM order_signature",
    r"report_id\}/(file|receipt)$": "SELECT id FROM regulator_report WHERE state = 'filed'",
    r"register-papers": "SELECT transfer_id FROM register_paper",
    r"/applications/\{application_id\}/decision": "SELECT max(id) FROM membership_application",
    r"case_id\}/respon": "SELECT max(id) FROM dispute",
    r"deal_id\}/payment$": (
        f"SELECT deal_id FROM placement_fill JOIN deal d ON d.id = deal_id WHERE buyer_account_id = {_OWN}"
    ),
    r"/journal/\{seq": "SELECT 2",
    r"/placement-requests/\{": f"SELECT id FROM placement_request WHERE account_id = {_OWN}",
    r"statement_id\}/mapping": "SELECT id FROM bank_statement WHERE state = 'unmapped'",
    r"/yields$": "SELECT code FROM security WHERE is_state",
    r"case_id\}/files": "SELECT 1, file_id FROM dispute_paper",
    r"proceeding_id\}/steps": "SELECT proceeding_id, id FROM proceeding_step WHERE file_id IS NOT NULL",
    r"/scan$": "SELECT id FROM receipt_request WHERE scan_id IS NOT NULL",
    r"placement_id\}/register": "SELECT id FROM placement WHERE state = 'settled'",
    r"legal_id\}/files": "SELECT document_id, file_id FROM legal_file",
    r"deal_id\}/documents": (
        "SELECT d.id, p.id FROM deal d JOIN document p ON p.subject = 'deal:' || d.id "
        "WHERE p.kind = 'deal_report'"
    ),
    r"/agreement\.pdf$": "SELECT agreement_id FROM agreement_signature",
    r"certificate_id\}": (
        f"SELECT c.id FROM user_certificate c JOIN users u ON u.id = user_id WHERE login = '{OWNER.trader}'"
    ),
    r"^(/api/v1)?/agreements/": "SELECT max(id) FROM service_agreement",
    r"^/suppliers/": (
        "SELECT c.tax_id FROM auction u JOIN auction_bid b ON b.id = u.winning_bid_id "
        "JOIN account a ON a.id = b.account_id JOIN client c ON c.id = a.client_id "
        "WHERE u.state = 'concluded' AND u.purchase_id IS NOT NULL"
    ),
    r"^/categories/": "SELECT substr(code, 1, 4) FROM purchase_item WHERE purchase_id = 1",
    r"placement_id\}/bid$": "SELECT id FROM placement WHERE state = 'bidding'",
}
"""Routes that need a record at a certain stage. A query gives all of a route's ids."""
_QUERIES = {"/terminal/{code}/yields": "?price=99"}
UNSHOWN_FORMS = {
    "/auctions/{auction_id}/papers": ({}, {"papers": ("paper.txt", b"A paper")}),
    "/clients/import/send": (
        {"member": "ALFA", "clients": json.encode([details("New Works", 401)]).decode()},
        None,
    ),
    "/imports/{kind}/send": ({"entries": json.encode([CatalogueEntry("NEW", commodity())]).decode()}, None),
    "/orders/basket/send": (
        {"tickets": json.encode([ticket(OWNER, "buy", 1, "99000", instrument="TEST")]).decode()},
        None,
    ),
}
"""The fields and files of the forms that no page of the walk shows."""
_WORDS = {
    "members/code": "ALFA",
    "accounts/code": OWNER.account,
    "code": "WHEAT3",
    "language/code": "en",
    "secret": "demo",
    "imports/kind": "catalogue",
    "guides/name": "buyer",
    "pictures/name": "buyer.png",
    "grouping": "buyers",
    "key": cast.client_of(cast.BUYER).tax_id,
    "year": "2026",
    "papers/kind": "charter",
    "entry_id/kind": "assign",
    "batch_id/kind": "1c",
    "user_id/kind": "tokens",
    "action": "cancel",
    "deal_id/move": "pay",
    "step_id/move": "confirm",
    "pledge_id/move": "call-off",
    "repo_id/move": "propose",
    "case_id/move": "offer_settlement",
    "movement": "credit",
    "derivatives/code": OPTION,
    "option-register/code": CERTIFICATE,
    "word": "appeal",
    "applications/secret": "refused",
    "apply/secret": "refused",
    "underlying": "WHEAT3",
    "static/file_path": "site.css",
    "static-swagger/file_path": "swagger-ui.css",
    "static-charts/file_path": "lightweight-charts.js",
}


def add_records(world):
    """What the sandbox does not give ALFA. Returns the words for the routes' parameters and bodies."""
    today, trader, account = securities.today(world), OWNER.trader, OWNER.account
    [(bill,)] = world.sql("SELECT code FROM security ORDER BY id LIMIT 1")
    world.add_firm(STRANGER, 400)
    world.add_user(OWNER.admin, Role.MEMBER_ADMIN, member=OWNER.member)
    for who in (OWNER.admin, STRANGER.admin, STRANGER.trader, STRANGER.client):
        world.do(OPERATOR, ResetPassword(world.id_of(who), Secret(world.user(trader).password_hash)))
    for firm, side in ((OWNER, "sell"), (Firm("ECHO", ""), "buy")):
        order(world, firm, side, 1, "100100", instrument="TEST")
    world.do("echo.trader", OpenDispute(world.sql("SELECT max(id) FROM deal")[0][0], "Nothing has come"))
    _add_payout(world, today)
    order(world, OWNER, "buy", 1, "100000", instrument="TEST")
    own, terms = identity("Trader"), DealTerms(price=Decimal(98_000), quantity=Decimal(70))
    deposit = custody.RequestDeposit(
        "simple", "A store", "W-9", Decimal(140), PAPER, "WHEAT3", account=account
    )
    world.do(CLEARING, custody.GrantReceiptRequest(world.do(trader, deposit).id))
    [(receipt,)] = world.sql("SELECT max(id) FROM receipt")
    world.do(CLEARING, ApproveWithdrawal(world.do(trader, RequestWithdrawal(account, Decimal(5))).id))
    charge = world.do(OPERATOR, proceedings.OpenProceeding("ALFA", "A breach", paper=PAPER)).id
    for who, command in (
        (CLEARING, ExportWithdrawals()),
        (trader, RequestWithdrawal(account, Decimal(6))),
        (trader, custody.RequestRedemption(receipt, Decimal(1), account)),
        (
            trader,
            pledges.OfferPledge(
                receipt, cast.MINE.account, Decimal(1), Decimal(1), today + timedelta(9), account
            ),
        ),
        (trader, PostQuote("WHEAT3", OrderSide.BUY, terms.price, terms.quantity)),
        (trader, IssueToken("to revoke", token_secret("to revoke"))),
        (trader, RegisterCertificate(Upload("own.pem", own.pem))),
        (trader, proceedings.AnswerCharge(charge, "No")),
        (OPERATOR, proceedings.ImposeSanction(charge, Kind.WARNING, "Proven")),
        (
            OPERATOR,
            AppointMaker(MakerTerms("ALFA", "WHEAT3", today, today, Decimal(1), Decimal(1), Decimal(1))),
        ),
        (OWNER.admin, RequestChange("ALFA", Change.EXIT, "We close")),
        (REGISTRAR, EnterVoiceDeal(account, cast.MINE.account, "WHEAT3", terms)),
        (CLEARING, DepositSecurities(bill, "ALFA", Decimal(5), "From the registrar")),
        (CLEARING, BlockSecurities(bill, "ALFA", Decimal(1), "An arrest")),
        (trader, LogOnToFix("DESK", 1, True, False, False, "127.0.0.1", 1, 60)),
        (trader, PledgeSecurities(bill, Decimal(1))),
        (trader, PlaceRepoOrder(account, bill, "10d", RepoSide.LEND, Decimal(17), Decimal(1))),
    ):
        world.do(who, command)
    _add_papers(world)
    _add_requests(world, today)
    _add_purchases(world, today)
    _add_instruction(world, receipt)
    _add_back_office(world, today)
    [(day,)] = world.sql("SELECT max(day) FROM publication")
    newest = {name: world.sql(f"SELECT max(id) FROM {rows}")[0][0] for name, rows in _NEWEST.items()}
    in_bodies = {
        "account": account,
        "member": "ALFA",
        "instrument": "WHEAT3",
        "security": bill,
        "password": cast.PASSWORD,
    }
    return (
        newest
        | _WORDS
        | in_bodies
        | {
            "securities/code": bill,
            "day": day,
            "buyer": account,
            "seller": "ALFA-0002",
            "to_member": "DELTA",
            "pledgee": cast.MINE.account,
            "content": "QQ==",
            "from_account": "ALFA",
            "to_account": account,
            "accounts": account,
            "search_id/secret": mail_key(world.folder.site_secret(), newest["search_id"]),
        }
    )


def _add_requests(world, today):
    """One service agreement is signed, and another waits."""
    signed = world.do(OPERATOR, DrawUpAgreement(OWNER.member)).id
    for who in (OPERATOR, OWNER.admin):
        give_held_key(world.exchange, world.ask(who, show_self))
        world.do(who, SignAgreement(signed))
    world.do(OPERATOR, DrawUpAgreement(OWNER.member))
    day = world.ask(None, lambda context: context.calendar.add_working_days(today, 5))
    terms = securities.placement_terms(BOND, str(day), account=OWNER.account, settles_on=day)
    world.do(OWNER.trader, RequestPlacement(terms))


def _add_payout(world, day):
    """No coupon falls due in the sandbox's first days, and moving its clock would end its other stories."""
    world.sql(
        "INSERT INTO payout (id, seq, security_id, day, kind, total_minor) "
        "VALUES (1, 1, 1, :day, 'coupon', 1)",
        day=str(day),
    )


def _add_purchases(world, today):
    """The second is announced, the third filed, and the fourth a draft."""
    world.do(OWNER.client, KeepPlanFile(today.year, Upload("plan.xlsx", sample_plan().content)))
    for purchase in (2, 3, 4):
        world.do(OWNER.client, CopyPurchase(1, [1]))
        if purchase < 4:
            world.do(OWNER.trader, FilePurchase(purchase, buys_again=True))
    world.do(OPERATOR, AnnouncePurchase(2))


def _add_back_office(world, today):
    for who, command in (
        (OWNER.trader, SaveSearch("Ours", LotCriteria(), OWNER.account, Mailing.DAILY, "a@alfa.example")),
        (OWNER.trader, StorePaper(OWNER.account, "A licence", PAPER)),
        (OWNER.trader, MoveMoney(OWNER.account, "ALFA", Decimal(1), "A debt")),
        (OWNER.admin, AddWebhook("http://127.0.0.1/unused")),
    ):
        world.do(who, command)
    others = world.do(
        cast.MINE.client, DraftRequest(lots.EXAMPLE.terms(world.ask(OPERATOR, lawful_dates).earliest))
    ).id
    world.do(cast.MINE.trader, FileRequest(others))
    world.do(OPERATOR, AnnounceAuction(others))
    world.do(OWNER.client, Apply(others))
    for_client = f"For the client {cast.client_of(cast.BUYER).tax_id}"
    payment = bank.entry(5, for_client, today, counterparty_tax_id=cast.details("", 1).tax_id)
    bank.post(world, bank.one_c(payment))


def _add_papers(world):
    [(voice,)] = world.sql("SELECT max(id) FROM voice_deal")
    world.do(OWNER.trader, BringContract(voice, PAPER))
    issuer = world.sql(
        "SELECT a.code FROM account a JOIN security s ON a.id = issuer_account_id WHERE s.code = :code",
        code=CERTIFICATE,
    )
    by_court = (Decimal(1), Ground.COURT, "A ruling", OWNER.account, PAPER)
    world.do(CLEARING, TransferCertificates(CERTIFICATE, issuer[0][0], *by_court))
    applied = world.do(None, application(secret="refused"))
    world.do(
        OPERATOR,
        applications.RefuseMembership(applied.id, next(iter(applications.Ground)), "Papers are missing"),
    )


def _add_instruction(world, receipt):
    """To an outside depository, with an answer that does not fit it and a comparison of balances."""
    terms = DealTerms(price=Decimal(98_000), quantity=Decimal(70))
    due = securities.today(world) + timedelta(9)
    world.do(None, SetLink(True))
    world.do(OWNER.trader, MakeCrossDeal("ALFA-0002", OWNER.account, "WHEAT3", terms))
    [(deal,)] = world.sql("SELECT max(id) FROM deal")
    world.do(CLEARING, SetTerms(deal, Method.AGAINST_RECEIPT, due, due, "As agreed"))
    world.do(OWNER.trader, CommitReceipt(deal, receipt, Decimal(70)))
    world.do(OWNER.trader, Pay(deal, Decimal(98_000)))
    world.do(None, TakeAnswer(Said(1, 9, True, "", "")))
    world.do(CLEARING, CompareBalances(balances_of([(OWNER.account, "KZT", Decimal(1))])))


def filled(world, route, words):
    for pattern, query in _FOR_ROUTES.items():
        if re.search(pattern, route):
            return re.sub(r"\{\w+\}", "{}", route).format(*max(world.sql(query))) + _QUERIES.get(route, "")
    parts = re.sub(r":\w+\}", "}", route).split("/")
    names = [part.strip("{}") for part in parts]
    return "/".join(
        str(words.get(f"{names[place - 1]}/{names[place]}", words.get(names[place], 1)))
        if part.startswith("{")
        else part
        for place, part in enumerate(parts)
    )
