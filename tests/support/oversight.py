"""Short ways to apply for membership, to bring a case to a stage, and to have a day looked over."""

from datetime import time, timedelta
from decimal import Decimal
from functools import partial

from app.service.actions.signing import give_held_key
from app.service.outbox.surveillance import review
from app.service.outbox.worker import Worker
from arbitration.disputes import claims, panel, rulings
from arbitration.disputes.queries import show_case
from arbitration.disputes.tables import DealOutcome
from arbitration.surveillance.queries import list_alerts, show_alert
from clearing.deals import Side
from core.base.access import Role
from core.reference.members.applications import Applicant, ApplyForMembership, PaperKind
from core.reference.members.companies import CorrectDetails
from core.reference.members.secrets import token_secret
from core.reference.members.tables import MemberKind
from core.reference.members.users import show_self
from core.store.command import Secret
from core.store.files import Upload
from core.store.outbox import Lane
from core.store.paging import PageQuery
from reporting.certificates import held_fingerprint
from reporting.decisions.awards import award_to_issue
from tests.support.reporting import issue
from tests.support.securities import today
from tests.support.world import ALPHA, BUYER, OPERATOR, at, details

SECRETARY, JUDGES, REGULATOR = "secretary", ("judge1", "judge2", "judge3", "judge4"), "regulator"
PAPER = Upload("paper.txt", b"A paper")


def applicant(number=50, **changes):
    usual = {"kind": MemberKind.DEALER, "markets": ["commodities"], "details": details("New Dealers", number)}
    return Applicant(
        **usual
        | {"contact": "new@example.com", "admin_name": "New Admin", "login": f"new{number}.admin"}
        | changes
    )


def application(number=50, papers=PaperKind, secret=None, **changes):
    papers = dict.fromkeys(papers, PAPER)
    return ApplyForMembership(
        applicant(number, **changes), papers, Secret("hash"), token_secret(secret or f"secret{number}")
    )


def add_tribunal(world):
    world.add_user(SECRETARY, Role.SECRETARY)
    return [world.add_user(judge, Role.ARBITRATOR) for judge in JUDGES]


def file_of(world, case, who=BUYER.client):
    return world.ask(who, show_case, case)


def noticed(world, deal, claimant=BUYER):
    """The time to settle amicably has passed."""
    case = world.do(claimant.client, claims.OpenDispute(deal, "Nothing has come")).id
    world.move_to(file_of(world, case, claimant.client).due_at)
    return case


def claimed(world, deal, panel_size=1):
    add_tribunal(world)
    case = noticed(world, deal)
    world.do(BUYER.client, claims.BringClaim(case, "We claim", [PAPER], PAPER, panel_size))
    return case


def seated(world, deal, panel_size=1):
    case = claimed(world, deal, panel_size)
    world.do(ALPHA.client, claims.Respond(case, "We deny it"))
    world.do(SECRETARY, panel.AppointPanel(case, [world.id_of(judge) for judge in JUDGES[:panel_size]]))
    return case


def heard(world, deal, panel_size=1):
    case = seated(world, deal, panel_size)
    for firm in (BUYER, ALPHA):
        world.do(firm.client, panel.AcceptPanel(case))
    world.do(SECRETARY, panel.CallHearing(case, today(world), time(9), "Room 1"))
    world.wait(hours=9)
    world.do(SECRETARY, panel.RecordHearing(case, "Both were heard"))
    return case


def remedy(fate="release", payer=None, amount=None):
    return rulings.Remedy(
        "For these reasons", DealOutcome(fate), payer and Side(payer), amount and Decimal(amount)
    )


def sign(world, case, draft, judge=JUDGES[0]):
    if world.ask(judge, held_fingerprint) is None:
        give_held_key(world.exchange, world.ask(judge, show_self))
    return world.do(judge, rulings.SignAward(case, draft, world.ask(judge, held_fingerprint)))


def enforce(world, case):
    """As the outbox would."""
    issue(world, world.ask(BUYER.client, award_to_issue, case))


def award(world, case, *terms):
    sign(world, case, world.do(JUDGES[0], rulings.DraftAward(case, remedy(*terms))).id)
    enforce(world, case)


def look_over(world):
    """Ends the day, and returns the alerts, oldest first."""
    world.move_to(at(f"{today(world) + timedelta(days=1)} 00:00"))
    worker = Worker(world.exchange, Lane.SURVEILLANCE, partial(review, world.exchange))
    while worker.run_due():
        pass
    return [
        world.ask(OPERATOR, show_alert, one.id)
        for one in world.ask(OPERATOR, list_alerts, PageQuery()).items[::-1]
    ]


def set_apart(world, *firms):
    """The test firms share a bank account and an address, which makes them related."""
    for firm in firms:
        world.do(
            OPERATOR,
            CorrectDetails(firm.account, name=firm.name, address=f"{firm.member} Street", iban="", bank=""),
        )
