"""The operator announces a placement for its initiator (PLC-1)."""

from decimal import Decimal

from sqlmodel import col, select

from auctions.allocation import BID_PRICE
from auctions.placement.loaded import LoadedPlacement
from auctions.placement.moves import await_deadline
from auctions.placement.states import MOVES, State
from auctions.placement.tables import Placement
from auctions.placement.terms import PlacementTerms, checked_timetable
from auctions.repo.eligibility import qualify, repo_rules, second_day_of, set_price_units
from clearing import ledger
from clearing.tables import Regime
from core.base.access import Role
from core.base.inputs import lookup_code
from core.base.money import MONEY, PRICE, QUANTITY, quantity_of, total_out_of_range
from core.base.refusal import Refusal, conflict, not_found
from core.base.text import _
from core.reference.context import Transaction
from core.reference.data import RulebookVersion
from core.reference.instruments.tables import Instrument
from core.reference.members.notices import notify, people_of, users_in
from core.reference.members.parties import for_clients_only, visible_party
from core.reference.members.restrictions import require_unrestricted
from core.reference.members.tables import Member
from core.reference.rulebooks.section import no_such_regime
from core.reference.rulebooks.securities import SecurityKind
from core.reference.securities.admission import security_by_code, whole_securities
from core.store.command import Command, Created


class AnnouncePlacement(Command[Created]):
    caption = _("Announce a placement")
    roles = (Role.OPERATOR,)

    terms: PlacementTerms

    def run(self, tx: Transaction) -> Created:
        return Created(announce(tx, self.terms, *initiators_regime(tx, self.terms)).id)


def initiators_regime(tx: Transaction, terms: PlacementTerms) -> tuple[RulebookVersion, Regime]:
    """Refuses an initiator that may not trade."""
    security, party = (
        security_by_code(tx, terms.security, "security"),
        visible_party(tx, terms.account, "account"),
    )
    if not party.may_trade:
        raise for_clients_only()
    version = tx.reference.in_force(tx.get(Instrument, security.instrument_id).market, tx.today)
    require_unrestricted(tx, party.member.id, version.market)
    return version, Regime.PLACEMENT if terms.repo_days is None else Regime.REPO_AUCTION


def announce(tx: Transaction, terms: PlacementTerms, version: RulebookVersion, regime: Regime) -> Placement:
    """What is to be sold is held from now on."""
    case = LoadedPlacement(tx, row := tx.add(checked_placement(tx, terms, version, regime)))
    if not case.is_buy_back:
        ledger.change_pool(
            tx, row.account_id, case.security.asset, case.subject, row.volume_lots * row.lot_units
        )
    await_deadline(tx, case)
    text = _("An auction of securities is announced. Bidding opens on {moment}.", moment=row.opens_at)
    notify(
        tx,
        users_in(tx, Role.TRADER) + people_of(tx, case.initiator),
        case.subject,
        case.specification.name,
        text,
    )
    return row


def checked_placement(
    tx: Transaction, terms: PlacementTerms, version: RulebookVersion, regime: Regime
) -> Placement:
    """It is not stored."""
    security = security_by_code(tx, terms.security, "security")
    party = visible_party(tx, terms.account, "account")
    lot = whole_securities(terms.lot, "lot")
    row = Placement(
        regime=regime,
        security_id=security.id,
        account_id=party.account.id,
        rulebook_id=version.id,
        side=terms.side,
        lot_units=lot,
        volume_lots=in_lots(terms.volume, lot, "volume"),
        quota_lots=in_lots(terms.quota, lot, "quota") if QUANTITY.units(terms.quota, "quota") else 0,
        uniform=terms.uniform or security.awaits_placement,
        quota_pays_cut_off=terms.quota_pays_cut_off,
        disclosure=terms.disclosure,
        delegated=terms.delegated,
        members=" ".join(sorted({_member_code(tx, code) for code in terms.members})),
        announced_at=tx.now,
        state=State.ANNOUNCED,
        **checked_timetable(tx, terms, version.rules, security),
    )
    case = LoadedPlacement(tx, row)
    if terms.repo_days is not None:
        row.second_day = second_day_of(tx, terms.day, terms.repo_days, "repo_days")
        row.haircut_units = qualify(tx, repo_rules(tx, version.id), security, terms.day, row.second_day)
        row.repo_price_units = set_price_units(tx, security)
    row.lowest_price = case.checked_price(terms.lowest_price, "lowest_price")
    row.highest_price = case.checked_price(terms.highest_price, "highest_price")
    _check_figures(case)
    _check_tranche(case)
    return row


def _member_code(tx: Transaction, typed: str) -> str:
    """The list of members is public, so an initiator may name any."""
    if (
        code := tx.session.exec(select(Member.code).where(Member.code == lookup_code(typed))).first()
    ) is None:
        raise not_found(field="members")
    return code


def in_lots(quantity: Decimal, lot_units: int, field: str) -> int:
    lots, rest = divmod(QUANTITY.positive_units(quantity, field, rule="PLC-1"), lot_units)
    if rest:
        text = _("The quantity must be a multiple of the lot, {lot}.", lot=quantity_of(lot_units))
        raise Refusal("off_lot", text, rule="PLC-1", field=field)
    return lots


def _check_tranche(case: LoadedPlacement) -> None:
    security, row = case.security, case.row
    if security.kind is SecurityKind.DEPOSIT_CERTIFICATE:
        running = select(Placement.id).where(
            Placement.security_id == security.id, col(Placement.state).in_(MOVES)
        )
        is_first = security.awaits_placement and case.context.session.exec(running).first() is None
        if case.is_buy_back or row.account_id != security.issuer_account_id or not is_first:
            text = _("A tranche is placed once, by its issuer, before it has a rate.")
            raise conflict("not_a_new_tranche", text, rule="PLC-10", field="security")
    elif case.is_buy_back and case.rules.later:
        raise no_such_regime("side")


def _check_figures(case: LoadedPlacement) -> None:
    row = case.row
    if row.quota_lots and case.is_by_rate:
        raise Refusal(
            "no_quota_here",
            _("Where bids name a rate, there is no non-competitive quota."),
            rule="PLC-10",
            field="quota",
        )
    if row.quota_lots >= row.volume_lots:
        raise Refusal(
            "quota_too_large", _("The quota must be less than the volume."), rule="PLC-6", field="quota"
        )
    if row.lowest_price > row.highest_price:
        raise Refusal(
            "out_of_range", _("The lowest price must not be above the highest."), field="lowest_price"
        )
    is_too_fine = row.lowest_price * PRICE.one < BID_PRICE.one or not case.total_minor(1, row.lowest_price)
    if is_too_fine or case.total_minor(row.volume_lots, row.highest_price) > MONEY.largest:
        raise total_out_of_range("volume")
