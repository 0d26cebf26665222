"""Decisions on a dispute, a member, a charge or a failure."""

from app.pages import names
from app.pages.membership.words import STATUSES
from app.service.preconditions import Bases, Basis, Facts, Record, id_in
from arbitration.disputes import claims, panel, rulings
from arbitration.disputes.queries import show_case
from arbitration.disputes.states import STATE_NAMES, Move
from arbitration.incidents.handling import GiveTimeBack
from arbitration.incidents.queries import show_incident
from arbitration.membership.decisions import EndMembership, SuspendMember
from arbitration.membership.queries import show_standing
from arbitration.sanctions import proceedings
from arbitration.sanctions.queries import show_proceeding
from core.base.text import _, joined
from core.reference.context import Context

_PLEADINGS = (Move.CLAIM, Move.RESPOND, Move.SUBMIT)


def dispute(context: Context, key: str) -> Facts:
    case = show_case(context, id_in(key))
    return {
        "stage": (_("Stage"), STATE_NAMES[case.state]),
        "panel": (_("Panel"), ", ".join(one.name for one in case.panel)),
        "hearing": (_("Hearing"), case.hearing_at),
        "offer": (
            _("Offer to settle"),
            joined([case.offer.at, case.offer.reasons], " · ") if case.offer else None,
        ),
        "pleadings": (_("Statements and papers filed"), sum(one.move in _PLEADINGS for one in case.entries)),
    }


def member(context: Context, key: str) -> Facts:
    view = show_standing(context, key)
    markets = [names.market_name(one.market) for one in view.admissions if one.ended_at is None]
    return {
        "status": (_("Status"), STATUSES[view.status][0]),
        "markets": (_("Markets"), joined(markets, ", ") if markets else None),
        "obligations": (_("Obligations"), joined(view.obligations, "; ") if view.obligations else None),
    }


def proceeding(context: Context, key: str) -> Facts:
    titles = [step.title for step in show_proceeding(context, id_in(key)).steps]
    return {"steps": (_("Steps"), joined(titles, "\n"))}


def incident(context: Context, key: str) -> Facts:
    return {"deals": (_("Deals"), len(show_incident(context, id_in(key)).waiting_deals))}


DISPUTE = Record(dispute, ["/cases/*"], ["/cases/*"])


def _case(*facts: str) -> Basis:
    return Basis(DISPUTE, "case_id", facts)


_MEMBER = Basis(Record(member, ["/members/*"], ["/members/*/standing"]), "member")
_PROCEEDING = Basis(Record(proceeding, ["/proceedings/*"], ["/proceedings/*"]), "proceeding_id")

BASES: Bases = {
    claims.WithdrawCase: _case("stage", "offer"),
    claims.RefuseClaim: _case("pleadings"),
    panel.AppointPanel: _case("panel"),
    panel.AcceptPanel: _case("panel"),
    panel.CallHearing: _case("hearing"),
    panel.RecordHearing: _case("hearing"),
    rulings.OfferSettlement: _case("offer"),
    rulings.AcceptSettlement: _case("offer"),
    rulings.DraftAward: _case("pleadings"),
    rulings.SignAward: _case("pleadings"),
    SuspendMember: _MEMBER,
    EndMembership: _MEMBER,
    proceedings.DropCharge: _PROCEEDING,
    proceedings.ImposeSanction: _PROCEEDING,
    GiveTimeBack: Basis(Record(incident, ["/incidents/*"], ["/incidents/*"]), "incident_id"),
}
