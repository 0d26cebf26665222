"""The signed papers that the sandbox has none of, so that the walk can ask for each."""

from datetime import timedelta
from decimal import Decimal

from app.demo import cast
from app.demo.authority import CertifiedKey
from arbitration.disputes.rulings import DraftAward
from auctions.book.orders import PlaceOrder
from auctions.direct.terms import DealTerms
from auctions.direct.voice import EnterVoiceDeal
from core.store.files import Upload
from reporting.contracts.document import IssueContract
from reporting.contracts.signing import AskForDuplicate
from reporting.deal_reports import IssueDealReport
from reporting.national.authorities import AddAuthority
from reporting.regulator.filing import ApproveReport, MarkFiled, PrepareReport
from reporting.regulator.form import IssueReport
from tests.security.records import OWNER
from tests.support import oversight
from tests.support.national import sign_nationally
from tests.support.order_keys import registered, with_signature
from tests.support.reporting import annul, issue
from tests.support.securities import today
from tests.support.site import file_body
from tests.support.trading import ticket
from tests.support.world import OPERATOR, REGISTRAR


def add_signed_papers(site, session_id):
    _sign_order(site.world)
    _annul_a_deal(site.world)
    _sign_contract(site)
    _sign_award(site.world)
    _file_report(site.world)
    _sign(site, REGISTRAR, f"/sessions/{session_id}/register")


def _sign(site, who, path):
    site.api(who).post(f"{path}/signature", json={"password": cast.PASSWORD}).raise_for_status()


def _sign_order(world):
    key, _key_id = registered(world, OWNER)
    world.do(
        OWNER.trader, PlaceOrder(with_signature(ticket(OWNER, "buy", 1, "99000", instrument="TEST"), key))
    )


def _sign_contract(site):
    """Of a voice deal, which also has a sheet."""
    world, terms = site.world, DealTerms(price=Decimal(98_000), quantity=Decimal(70))
    deal = world.do(REGISTRAR, EnterVoiceDeal(OWNER.account, cast.MINE.account, "WHEAT3", terms)).deal_id
    issue(world, IssueDealReport(deal, None))
    _sign(site, cast.MINE.trader, f"/deals/{deal}/contract")
    key = CertifiedKey.authority("Another", "seed")
    world.do(
        OPERATOR,
        AddAuthority(
            Upload("a.cer", key.certificate), revocation_list=Upload("a.crl", key.revocation_list())
        ),
    )
    path = "/public/applications/demo"
    applicant = key.issue(
        "A Founder", "901300000002", "New", site.api().get(path).json()["details"]["tax_id"]
    )
    signed = applicant.sign(site.api().get(f"{path}/signatures/to-sign.pdf").content)
    site.api().post(f"{path}/signatures", json=file_body("s.cms", signed)).raise_for_status()
    own = key.issue("A Signer", "901300000001", "Ours", cast.client_of(cast.BUYER).tax_id)
    sign_nationally(site, OWNER.trader, f"/signatures/contract/{deal}", own).raise_for_status()
    issue(world, IssueContract(deal))
    world.do(OWNER.trader, AskForDuplicate(deal, "For the bank"))


def _annul_a_deal(world):
    terms = DealTerms(price=Decimal(98_000), quantity=Decimal(70))
    annul(
        world, world.do(REGISTRAR, EnterVoiceDeal(OWNER.account, cast.MINE.account, "WHEAT3", terms)).deal_id
    )


def _sign_award(world):
    oversight.sign(world, 1, world.do("arbitrator", DraftAward(1, oversight.remedy())).id, "arbitrator")


def _file_report(world):
    day = today(world) - timedelta(days=1)
    report = world.do(OPERATOR, PrepareReport(day, day, "The regulator has asked")).id
    world.do(OPERATOR, ApproveReport(report))
    issue(world, IssueReport(report))
    world.do(OPERATOR, MarkFiled(report, "Handed in", [oversight.PAPER]))
