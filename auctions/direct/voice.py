"""Deals made by voice, which the registrar enters, and the registration of their contracts (DIR-5)."""

from datetime import datetime

from sqlmodel import col, select

from auctions.direct.cross import tell_parties
from auctions.direct.tables import VoiceDeal
from auctions.direct.terms import (
    DealTerms,
    agreed,
    check_parties,
    checked_terms,
    conclude,
    direct_rules,
    listed_commodity,
)
from clearing.deals import DealMade
from clearing.tables import Deal, Regime
from core.base import inputs
from core.base.access import Role
from core.base.refusal import Refusal, conflict, not_found
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.notices import notify, people_of, users_in
from core.reference.members.parties import party_of, visible_party
from core.reference.members.restrictions import require_unrestricted
from core.store import files
from core.store.command import Command
from core.store.deadlines import clear_deadline, set_deadline
from core.store.files import Upload


class VoiceDealMade(DealMade):
    id: int


class EnterVoiceDeal(Command[VoiceDealMade]):
    """It needs no open session, being the fallback for when the system is down. `made_at` may be past."""

    caption = _("Enter a voice deal")
    roles = (Role.REGISTRAR,)

    buyer: str
    seller: str
    instrument: str
    terms: DealTerms
    made_at: datetime | None = None

    def run(self, tx: Transaction) -> VoiceDealMade:
        sides = visible_party(tx, self.buyer, "buyer"), visible_party(tx, self.seller, "seller")
        instrument, goods = listed_commodity(tx, self.instrument)
        for party in sides:
            require_unrestricted(tx, party.member.id, instrument.market)
        made_at = self._checked_time(tx, instrument)
        day = tx.calendar.day_of(made_at)
        rulebook_id = tx.reference.in_force(instrument.market, day).id
        rules = direct_rules(tx, rulebook_id)
        check_parties(rules, *sides, "seller")
        voice = VoiceDeal(
            deal_id=tx.next_id(Deal),
            entered_at=tx.now,
            registrar_id=tx.user_id,
            rulebook_id=rulebook_id,
            buyer_account_id=sides[0].account.id,
            seller_account_id=sides[1].account.id,
            contract_due_at=tx.calendar.end_of(
                tx.calendar.add_working_days(day, rules.contract_working_days)
            ),
        )
        subject = Subject.VOICE.of(tx.add(voice).id)
        terms = checked_terms(self.terms, goods, tx.reference.versions[rulebook_id].rules)
        deal = agreed(Regime.VOICE, subject, rulebook_id, goods, sides, terms)
        made = tell_parties(tx, conclude(tx, deal, voice.deal_id, at=made_at), goods.name, sides)
        set_deadline(tx, subject, voice.contract_due_at, FlagOverdueContract(voice.id))
        return VoiceDealMade(made.deal_id, made.number, voice.id)

    def _checked_time(self, tx: Transaction, instrument: Instrument) -> datetime:
        """No further back than the day of the listing, or than leaves time to bring the contract."""
        days = direct_rules(tx, tx.reference.in_force(instrument.market, tx.today).id).contract_working_days
        published = select(Specification.published_at).where(Specification.instrument_id == instrument.id)
        listed_at = tx.session.exec(published.order_by(col(Specification.id)).limit(1)).one()
        first_day = max(tx.calendar.day_of(listed_at), tx.calendar.add_working_days(tx.today, 1 - days))
        earliest, made_at = tx.calendar.moment(first_day), self.made_at or tx.now
        if made_at.tzinfo is None or not earliest <= made_at <= tx.now:
            text = _("The time of the deal must be from {first} to now.", first=earliest)
            raise Refusal("time_out_of_range", text, rule="DIR-5", field="made_at")
        return made_at


class BringContract(Command[None]):
    """A party's broker sends it, or the registrar does for one brought on paper. A late one is taken too."""

    caption = _("Bring the contract")
    roles = (Role.TRADER, Role.REGISTRAR)

    voice_id: int
    contract: Upload

    def run(self, tx: Transaction) -> None:
        voice = visible_voice_deal(tx, self.voice_id)
        if voice.brought_at is not None:
            raise conflict("already_brought", _("The contract has been brought."), rule="DIR-5")
        days = direct_rules(tx, voice.rulebook_id).registration_working_days
        voice.contract_file_id, voice.brought_at = files.store_file(tx, self.contract, "contract").id, tx.now
        due_at = voice.registration_due_at = tx.calendar.end_of(tx.calendar.add_working_days(tx.today, days))
        set_deadline(tx, Subject.VOICE.of(voice.id), due_at, FlagOverdueContract(voice.id))
        _tell(
            tx, voice, _("The contract is brought, and is to be registered before {moment}.", moment=due_at)
        )


class RegisterContract(Command[None]):
    caption = _("Register the contract")
    roles = (Role.REGISTRAR,)

    voice_id: int

    def run(self, tx: Transaction) -> None:
        voice = _awaiting_registration(tx, self.voice_id)
        voice.registered_at = tx.now
        clear_deadline(tx, Subject.VOICE.of(voice.id))
        _tell(tx, voice, _("The contract is registered."))


class ReturnContract(Command[None]):
    """For a wrong file. The parties' own deadline stands."""

    caption = _("Return the contract")
    roles = (Role.REGISTRAR,)

    voice_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        voice, reason = _awaiting_registration(tx, self.voice_id), inputs.line(self.reason, "reason")
        voice.contract_file_id = voice.brought_at = voice.registration_due_at = None
        set_deadline(tx, Subject.VOICE.of(voice.id), voice.contract_due_at, FlagOverdueContract(voice.id))
        _tell(tx, voice, _("The contract is returned: {reason}", reason=reason))


class FlagOverdueContract(Command[None]):
    """The rules give lateness no effect on the deal, so it is only made known."""

    stored_name = "FlagOverdueContract"
    roles = (Role.SYSTEM,)

    voice_id: int

    def run(self, tx: Transaction) -> None:
        voice = tx.get(VoiceDeal, self.voice_id)
        late = (
            _("The registration of the contract is overdue.")
            if voice.brought_at
            else _("The contract is overdue.")
        )
        _tell(tx, voice, late)


def visible_voice_deal(context: Context, voice_id: int) -> VoiceDeal:
    voice, actor = context.get(VoiceDeal, voice_id), context.actor
    parties = (
        party_of(context, account_id) for account_id in (voice.buyer_account_id, voice.seller_account_id)
    )
    if not (actor.is_staff or any(party.is_own(actor) for party in parties)):
        raise not_found()
    return voice


def _awaiting_registration(tx: Transaction, voice_id: int) -> VoiceDeal:
    voice = tx.get(VoiceDeal, voice_id)
    if voice.brought_at is None or voice.registered_at is not None:
        raise conflict("no_contract_waiting", _("No contract waits to be registered."), rule="DIR-5")
    return voice


def _tell(tx: Transaction, voice: VoiceDeal, text: Text) -> None:
    parties = (party_of(tx, account_id) for account_id in (voice.buyer_account_id, voice.seller_account_id))
    people = [*users_in(tx, Role.REGISTRAR), *(user for party in parties for user in people_of(tx, party))]
    notify(tx, people, Subject.VOICE.of(voice.id), tx.get(Deal, voice.deal_id).goods, text)
