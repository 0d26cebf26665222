"""From applying to the admitted list and the deposit (PRO-5 to PRO-8)."""

from collections.abc import Sequence

from msgspec import Struct
from sqlmodel import col, func, select

from auctions.procurement import deposits
from auctions.procurement.bidding import FEWEST_BIDDERS
from auctions.procurement.moves import AuctionChanged, Moved, check_move, make_move, publish_list, tell
from auctions.procurement.paper_store import valid_files
from auctions.procurement.procedure import IS_LIVE, Procedure, procedure_of
from auctions.procurement.states import BEFORE_BIDDING, Move, State, require_state
from auctions.procurement.tables import Application, DepositState, Paper, RefusalGround, Standing
from core.base import inputs
from core.base.access import Role, Scope
from core.base.money import MONEY
from core.base.refusal import conflict, forbidden, not_found
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.parties import Party, trading_party
from core.reference.members.tables import Account, Client, Member
from core.store import files
from core.store.command import Command, Created
from core.store.files import Upload

PARTICIPANTS = (Role.CLIENT, Role.TRADER)
MOST_ATTEMPTS = 5
"""Applications from one account to one auction, counting those refused or withdrawn."""

GROUND_NAMES: dict[RefusalGround, Text] = {
    RefusalGround.MISSING_PAPERS: _("Papers are missing"),
    RefusalGround.UNMET_REQUIREMENTS: _("The requirements are not met"),
    RefusalGround.FALSE_INFORMATION: _("False information was given"),
}


class Applying(Struct):
    """An event that a reaction may refuse."""

    auction_id: int
    account_id: int


class Deciding(Struct):
    """An event that a reaction may refuse: one person is about to admit or refuse an applicant."""

    auction_id: int


class Admitting(Struct):
    """An event that a reaction may refuse: an applicant is about to pass qualification."""

    application_id: int


def outside_party(procedure: Procedure, account: str | None) -> Party:
    """The party that the actor speaks for, if it may stand opposite the initiator (PRO-6)."""
    initiator = procedure.initiator
    if procedure.context.actor.member_id == initiator.member.id:
        text = _("The initiator's broker cannot represent a participant.")
        raise conflict("initiators_broker", text, rule="PRO-6")
    party = trading_party(procedure.context, account)
    if party.is_same_company(initiator):
        raise conflict("own_auction", _("The initiator cannot take part in its own auction."), rule="PRO-6")
    return party


class Apply(Command[Created]):
    """Without qualification, the applicant is admitted at once."""

    caption = _("Apply to take part")
    roles = PARTICIPANTS
    scope = Scope.BID

    auction_id: int
    account: str | None = None
    note: str = ""
    papers: Sequence[Upload] = ()
    with_stored_papers: bool = False
    """Adds all of the company's that are valid."""
    places_deposit: bool = False
    """At once, or else as soon as the applicant is admitted."""

    def run(self, tx: Transaction) -> Created:
        procedure = procedure_of(tx, self.auction_id)
        application = apply(tx, procedure, self.account, self.note, places_deposit=self.places_deposit)
        for file_id in valid_files(tx, procedure.party(application)) if self.with_stored_papers else ():
            tx.add(Paper(application_id=application.id, file_id=file_id, by_broker=application.by_broker))
        _add_papers(tx, application, self.papers)
        if (
            self.places_deposit
            and application.standing is Standing.ADMITTED
            and procedure.owes_deposit(application)
        ):
            # It was short of money, and this refuses the whole with the sums.
            deposits.take(tx, procedure, application.account_id)
        return Created(application.id)


def require_broker_for_deposits(context: Context, *, places_deposit: bool) -> None:
    if places_deposit and context.actor.role is not Role.TRADER:
        raise forbidden(_("A deposit is placed by the broker's trader."), rule="PRO-8")


def apply(
    tx: Transaction, procedure: Procedure, account: str | None, note: str, *, places_deposit: bool = False
) -> Application:
    require_broker_for_deposits(tx, places_deposit=places_deposit)
    _require_open(procedure, "PRO-5")
    party = outside_party(procedure, account)
    _check_room_for(procedure, party)
    tx.emit(Applying(procedure.auction.id, party.account.id))
    application = Application(
        auction_id=procedure.auction.id,
        account_id=party.account.id,
        applied_at=tx.now,
        by_broker=tx.actor.role is Role.TRADER,
        note=inputs.paragraph(note, "note", optional=True),
        standing=Standing.PENDING if procedure.terms.qualification else Standing.ADMITTED,
        deposit_ordered=places_deposit or None,
    )
    tx.add(application)
    _reopen(tx, procedure)
    tell(tx, procedure, [procedure.initiator], _("{name} has applied.", name=party.company.name))
    if application.standing is Standing.ADMITTED:
        _welcome(tx, procedure, application)
    return application


def _reopen(tx: Transaction, procedure: Procedure) -> None:
    """A list that was filed early goes back to the initiator's broker (TND-5)."""
    if procedure.state is State.LISTED:
        for application in procedure.applications():
            application.bidder = None
        if procedure.terms.qualification:
            was_sending, tx.sends_notices = tx.sends_notices, True
            text = _(
                "The applications have changed. File the admitted list again before {moment}.",
                moment=procedure.timetable.list_due_at,
            )
            tell(tx, procedure, [procedure.initiator], text)
            tx.sends_notices = was_sending
        make_move(tx, procedure, Move.REOPEN)


class AddPapers(Command[None]):
    caption = _("Add papers")
    roles = PARTICIPANTS
    scope = Scope.BID

    auction_id: int
    papers: Sequence[Upload]

    def run(self, tx: Transaction) -> None:
        procedure = procedure_of(tx, self.auction_id)
        _require_open(procedure, "PRO-5")
        application = _own(procedure)
        _require_pending(application)
        if not self.papers:
            raise inputs.required("papers")
        _add_papers(tx, application, self.papers)


class WithdrawApplication(Command[None]):
    """Possible until applications close. It frees the deposit, and the broker for another client."""

    caption = _("Withdraw the application")
    roles = PARTICIPANTS
    scope = Scope.BID

    auction_id: int

    def run(self, tx: Transaction) -> None:
        procedure = procedure_of(tx, self.auction_id)
        _require_open(procedure, "PRO-7")
        application = _own(procedure)
        application.standing = Standing.WITHDRAWN
        _reopen(tx, procedure)
        if (deposit := procedure.held_deposit(application.account_id)) is not None:
            deposits.settle(tx, procedure, deposit, DepositState.RELEASED)
        name = procedure.party(application).company.name
        tell(tx, procedure, [procedure.initiator], _("{name} has withdrawn its application.", name=name))


class AdmitApplicant(Command[None]):
    caption = _("Admit the applicant")
    roles = PARTICIPANTS

    auction_id: int
    application_id: int

    def run(self, tx: Transaction) -> None:
        procedure, application = _to_decide(tx, self.auction_id, self.application_id)
        decide(tx, procedure, application, None, "")


class RefuseApplicant(Command[None]):
    caption = _("Refuse the applicant")
    roles = PARTICIPANTS

    auction_id: int
    application_id: int
    ground: RefusalGround
    reason: str

    def run(self, tx: Transaction) -> None:
        procedure, application = _to_decide(tx, self.auction_id, self.application_id)
        decide(tx, procedure, application, self.ground, self.reason)


def decide(
    tx: Transaction, procedure: Procedure, application: Application, ground: RefusalGround | None, reason: str
) -> None:
    """With no ground for refusing, the applicant is admitted."""
    _require_open(procedure, "PRO-5")
    _require_pending(application)
    if ground is None:
        tx.emit(Admitting(application.id))
        application.standing = Standing.ADMITTED
        _welcome(tx, procedure, application)
        return
    application.reason = inputs.paragraph(reason, "reason")
    application.standing, application.ground = Standing.REFUSED, ground
    text = _(
        "The application is refused. {ground}: {reason}",
        ground=GROUND_NAMES[ground],
        reason=application.reason,
    )
    tell(tx, procedure, [procedure.party(application)], text)


class FileList(Command[Moved]):
    """Publishes those admitted. With fewer than two nothing changes, as more may yet apply (TND-5)."""

    caption = _("File the admitted list")
    roles = (Role.TRADER,)

    auction_id: int

    def run(self, tx: Transaction) -> Moved:
        procedure = procedure_of(tx, self.auction_id)
        procedure.require_initiator()
        check_move(procedure, Move.LIST, "PRO-7")
        procedure.require_in_time()
        if not procedure.terms.qualification:
            text = _("Without qualification, the list is made by itself when applications close.")
            raise conflict("no_qualification", text, rule="PRO-7")
        if procedure.applications(Standing.PENDING):
            text = _("Admit or refuse every application before filing the list.")
            raise conflict("applications_pending", text, rule="PRO-5")
        if len(procedure.applications(Standing.ADMITTED)) < FEWEST_BIDDERS:
            return Moved(self.auction_id, procedure.number, procedure.state)
        return publish_list(tx, procedure)


class PlaceDeposit(Command[None]):
    """The broker holds its admitted client's deposit, before the auction's date (PRO-8)."""

    caption = _("Place the deposit")
    roles = (Role.TRADER,)
    scope = Scope.BID

    auction_id: int

    def run(self, tx: Transaction) -> None:
        procedure = procedure_of(tx, self.auction_id)
        procedure.require_state(*BEFORE_BIDDING, rule="PRO-8")
        application, due_at = _own(procedure), procedure.timetable.deposits_due_at
        if application.standing is not Standing.ADMITTED:
            raise conflict("not_admitted", _("The application has not been admitted yet."), rule="PRO-8")
        if not procedure.owes_deposit(application):
            raise conflict("no_deposit_due", _("No deposit is due."), rule="PRO-8")
        if (tx.asked_at or tx.now) >= due_at:
            raise conflict(
                "deposit_late", _("Deposits were due before {moment}.", moment=due_at), rule="PRO-8"
            )
        deposits.take(tx, procedure, application.account_id)
        tx.emit(AuctionChanged(self.auction_id))
        text = _("Your deposit of {amount} is held.", amount=MONEY.decimal(procedure.terms.deposit_minor))
        tell(tx, procedure, [procedure.party(application)], text)


def papers_of(context: Context, application: Application) -> list[Paper]:
    query = select(Paper).where(Paper.application_id == application.id).order_by(col(Paper.id))
    return list(context.session.exec(query))


def _require_open(procedure: Procedure, rule: str) -> None:
    require_state(procedure.state, procedure.takes_applications, rule)
    procedure.require_uninterrupted()
    procedure.require_in_time()


def _check_room_for(procedure: Procedure, party: Party) -> None:
    company = (func.coalesce(Client.country, Member.country), func.coalesce(Client.tax_id, Member.tax_id))
    of_auction = Application.auction_id == procedure.auction.id
    live = (
        select(Account.member_id, *company)
        .select_from(Application)
        .join(Account)
        .join(Member, col(Member.id) == Account.member_id)
        .outerjoin(Client, col(Client.id) == Account.client_id)
        .where(of_auction, IS_LIVE)
    )
    session = procedure.context.session
    for member_id, country, tax_id in session.exec(live.order_by(col(Application.id))):
        if (country, tax_id) == (party.company.country, party.company.tax_id):
            raise conflict("already_applied", _("This company has already applied."), rule="PRO-6")
        if member_id == party.member.id:
            text = _("A broker represents one client in an auction, and this broker already has one.")
            raise conflict("broker_taken", text, rule="PRO-6")
    if (
        session.exec(select(func.count()).where(of_auction, Application.account_id == party.account.id)).one()
        >= MOST_ATTEMPTS
    ):
        raise conflict(
            "too_many_applications", _("A company can apply at most {most} times.", most=MOST_ATTEMPTS)
        )


def _add_papers(tx: Transaction, application: Application, papers: Sequence[Upload]) -> None:
    files.check_count(len(papers_of(tx, application)) + len(papers), "papers")
    for paper in papers:
        file_id = files.store_file(tx, paper, "papers").id
        tx.add(Paper(application_id=application.id, file_id=file_id, by_broker=tx.actor.role is Role.TRADER))


def _own(procedure: Procedure) -> Application:
    application = procedure.own_application()
    if application is None:
        raise forbidden(_("You have no application in this auction."), code="no_application", rule="PRO-5")
    return application


def _require_pending(application: Application) -> None:
    if application.standing is not Standing.PENDING:
        raise conflict("already_decided", _("This application no longer waits for a decision."), rule="PRO-5")


def _to_decide(tx: Transaction, auction_id: int, application_id: int) -> tuple[Procedure, Application]:
    procedure = procedure_of(tx, auction_id)
    procedure.require_initiator()
    application = tx.get(Application, application_id)
    if application.auction_id != auction_id:
        raise not_found()
    tx.emit(Deciding(auction_id))
    return procedure, application


def _welcome(tx: Transaction, procedure: Procedure, application: Application) -> None:
    deposits.take_if_ordered(tx, procedure, application)
    amount, text = MONEY.decimal(procedure.terms.deposit_minor), _("The application is admitted.")
    if procedure.owes_deposit(application):
        text = _(
            "The application is admitted. The broker must place a deposit of {amount} before {moment}.",
            amount=amount,
            moment=procedure.timetable.deposits_due_at,
        )
    elif amount:
        text = _("The application is admitted, and its deposit of {amount} is held.", amount=amount)
    tell(tx, procedure, [procedure.party(application)], text)
