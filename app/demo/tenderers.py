"""The others in the buyer's tender: three suppliers, and the committee's two further members.

Each does only what is open to it now, so any of these can be called at any time, and again.
"""

import random
from contextlib import suppress
from decimal import Decimal
from typing import Any

from app.demo import cast
from app.demo.rivals import paper_of
from app.demo.stage import Stage
from app.service.actions.signing import give_held_key
from auctions.procurement.bids import PlaceBid
from auctions.procurement.complaints import Complain, complaints_of
from auctions.procurement.queries.room import show_room
from auctions.procurement.states import State
from auctions.procurement.tables import ComplaintKind, RefusalGround, Standing
from auctions.tenders.admission import AdmissionVerdict, DecideApplicants
from auctions.tenders.admission_queries import show_admission
from auctions.tenders.applying import ApplyToPurchase, PlaceDeposits
from auctions.tenders.awards import DeclineAward
from auctions.tenders.lot_queries import AwardState
from auctions.tenders.queries import LotView, show_purchase
from core.base.access import SYSTEM
from core.base.refusal import Refusal
from core.reference.founding import OPERATOR_LOGIN
from core.reference.members.users import show_self
from core.store.command import Command
from reporting.admission_protocols import SignProtocol
from reporting.certificates import held_fingerprint

SUPPLIERS = (cast.RIVALS[0], cast.RIVALS[3], cast.RIVALS[5])
_REFUSED = SUPPLIERS[-1]
"""For the first lot, and wrongly."""


class Tenderers:
    def __init__(self, stage: Stage, purchase_id: int) -> None:
        self._stage, self._id = stage, purchase_id

    def _try(self, login: str, command: Command[Any]) -> None:
        with suppress(Refusal):
            self._stage.do(login, command)

    def lots(self, login: str = OPERATOR_LOGIN) -> list[LotView]:
        return self._stage.ask(login, show_purchase, self._id).lots

    def apply(self) -> None:
        """Only one applies for the last lot, which so fails."""
        numbers = [one.number for one in self.lots()]
        for firm in SUPPLIERS:
            lots = numbers if firm is SUPPLIERS[0] else numbers[:-1]
            self._try(firm.client, ApplyToPurchase(self._id, lots, papers=[paper_of(firm)]))

    def vote(self, *logins: str) -> None:
        """The two agree on the one refusal. On all else only the first votes, so the buyer's vote decides."""
        first = self.lots()[0].number
        for login in logins or cast.COMMITTEE:
            verdicts = []
            for one in self._stage.ask(login, show_admission, self._id).applicants:
                waiting = [lot for lot, standing in one.lots.items() if standing is Standing.PENDING]
                if any(vote.member == self._stage.actor(login).name for vote in one.votes):
                    continue
                if one.name == _REFUSED.client_name and first in waiting:
                    waiting.remove(first)
                    verdicts.append(
                        AdmissionVerdict(
                            one.id, False, [first], RefusalGround.MISSING_PAPERS, "A tax certificate"
                        )
                    )
                if waiting and login != cast.COMMITTEE[-1]:
                    verdicts.append(AdmissionVerdict(one.id, True, waiting))
            self._try(login, DecideApplicants(self._id, verdicts))

    def sign_protocol(self, *logins: str) -> None:
        exchange = self._stage.exchange
        for login in logins or cast.COMMITTEE:
            protocol = self._stage.ask(login, show_admission, self._id).protocol
            if protocol and protocol.may_sign:
                user = self._stage.ask(login, show_self)
                if exchange.read(SYSTEM, held_fingerprint, user.id) is None:
                    give_held_key(exchange, user)
                self._try(login, SignProtocol(self._id, protocol.last_vote_id))

    def complain(self) -> None:
        auction_id = self.lots()[0].auction_id
        if auction_id and not self._stage.ask(_REFUSED.client, complaints_of, auction_id):
            text = "The tax certificate is on the second page of our papers."
            self._try(_REFUSED.client, Complain(auction_id, ComplaintKind.REFUSAL, text))

    def place_deposits(self) -> None:
        for firm in SUPPLIERS:
            self._try(firm.trader, PlaceDeposits(self._id))

    def bid(self) -> None:
        """Each makes sure of one bid on each lot."""
        for firm in SUPPLIERS:
            for lot in self.lots(firm.trader):
                if lot.auction_id and lot.state is State.BIDDING and lot.own_standing is Standing.ADMITTED:
                    share = Decimal(random.Random(f"{firm.code} {lot.name}").randrange(880, 990)) / 1000
                    if not self._stage.ask(firm.trader, show_room, lot.auction_id).own_bids:
                        self._try(firm.trader, PlaceBid(lot.auction_id, round(lot.start_price * share, 0)))

    def walk_away(self) -> None:
        """The winner of the second lot refuses to sign."""
        for lot in self.lots()[1:2]:
            for firm in SUPPLIERS if lot.award is AwardState.SIGNING else ():
                self._try(firm.client, DeclineAward(lot.auction_id or 0))
