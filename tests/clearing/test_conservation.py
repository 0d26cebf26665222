"""Whatever members and officers do, in any order, the ledger balances and every hold backs something open."""

import random
from collections import Counter
from contextlib import suppress
from decimal import Decimal

import pytest

from auctions.book.orders import CancelOrder
from auctions.procurement.applications import PlaceDeposit
from auctions.procurement.bids import AcceptBid
from clearing.bank.withdrawals import CancelWithdrawal
from clearing.deals import Side
from clearing.fees.invoices import InvoiceMember, PayInvoice
from clearing.performance.agreements import AcceptProposal, ProposeTerms, ProposeUndoing
from clearing.performance.endings import ClaimDefault, ConfirmDefault
from clearing.performance.rules import Terms
from clearing.performance.steps import CommitReceipt
from core.base.refusal import Refusal
from core.reference.rulebooks.schema import Method
from tests.support import bank, performance, procurement, receipts
from tests.support.trading import open_book, order
from tests.support.world import ALMATY, BUYER, CLEARING, FIRMS, FUNDS, at

STEPS = 170

# For each kind of hold, the ids of what may still have one.
OPEN = {
    "deal": "SELECT id FROM performance WHERE state = 'open'",
    "escrow": "SELECT id FROM performance WHERE state = 'open'",
    "withdrawal": "SELECT id FROM withdrawal WHERE state IN ('requested', 'approved', 'exported')",
    "auction": "SELECT id FROM auction WHERE ending IS NULL AND deal_id IS NULL",
    "session": "SELECT id FROM trading_session WHERE state = 'open'",
}


class Play:
    """Each move picks its own parties and sums, and may be refused."""

    def __init__(self, world, seed):
        self.world, self.random = bank.open_bank(world), random.Random(seed)
        self.outside = FUNDS * len(FIRMS)
        open_book(world)
        for firm in FIRMS:
            self.receive(firm.member, Decimal(20_000))

    def receive(self, account, amount):
        bank.pay_in(self.world, account, amount)
        self.outside += amount

    def amount(self, most):
        return Decimal(self.random.randint(1, int(most * 100))) / 100

    def firm(self):
        return self.random.choice(FIRMS)

    def one_of(self, query):
        if not (rows := self.world.sql(query)):
            raise LookupError
        return self.random.choice(sorted(rows)[-3:])[0]

    def case(self):
        case = performance.view(self.world, self.one_of(OPEN["deal"]))
        firms = {firm.account: firm for firm in FIRMS}
        return case, case.deal.id, firms[case.buyer.account], firms[case.seller.account]

    def deposit(self):
        self.receive(self.firm().account, self.amount(5000))

    def trade(self):
        for side in ("buy", "sell"):
            order(self.world, self.firm(), side, self.random.randint(1, 9), self.amount(1) + Decimal("99.50"))

    def cancel_order(self):
        placed = order(self.world, firm := self.firm(), "buy", 7, "95.55")
        self.world.do(firm.trader, CancelOrder(placed.id))

    def voice_deal(self):
        performance.voice_deal(
            self.world, "99.3333", self.random.randint(1, 9), *self.random.sample(FIRMS, 2)
        )

    def auction(self):
        """It is left at any stage."""
        world = self.world
        auction = procurement.announced(self.world, qualification="", qualification_papers="")
        for firm in procurement.SUPPLIERS:
            procurement.apply(world, auction, firm)
            world.do(firm.trader, PlaceDeposit(auction))
        if self.random.random() < 0.7:
            world.move_to(procurement.view(world, auction).timetable.opens_at)
            for firm, price in zip(procurement.SUPPLIERS, ("900.00", "850.00"), strict=False):
                procurement.bid(world, auction, firm, price)
            world.move_to(procurement.view(world, auction).timetable.review_ends_at)
            if self.random.random() < 0.7:
                world.do(BUYER.trader, AcceptBid(auction, Decimal("850.00")))

    def change_method(self):
        case, deal, buyer, seller = self.case()
        terms = Terms.in_turn(
            self.random.choice(list(Method)), case.terms.payment_due, case.terms.delivery_due
        )
        proposal = self.world.do(seller.trader, ProposeTerms(deal, **vars(terms)))
        self.world.do(buyer.trader, AcceptProposal(deal, proposal.step_id))

    def pay(self):
        case, deal, buyer, _seller = self.case()
        performance.pay(self.world, deal, min(case.left_to_pay, self.amount(3 * case.deal.total)), buyer)

    def deliver(self):
        case, deal, buyer, seller = self.case()
        quantity = min(case.left_to_deliver, Decimal(self.random.randint(1, 12)))
        if case.terms.method is Method.AGAINST_RECEIPT:
            receipt = receipts.deposited(self.world, seller, 9)
            self.world.do(seller.trader, CommitReceipt(deal, receipt, quantity))
        else:
            performance.deliver(self.world, deal, quantity, buyer, seller)

    def default(self):
        deal = self.world.sql(f"{OPEN['deal']} ORDER BY id")[0][0]
        case = performance.view(self.world, deal)
        late = case.duty.side if case.duty else Side.BUYER
        injured = (case.seller if late is Side.BUYER else case.buyer).member.lower()
        self.world.do(f"{injured}.trader", ClaimDefault(deal, "Late"))
        self.world.do(CLEARING, ConfirmDefault(deal, late, "Proved"))

    def undo(self):
        _case, deal, buyer, seller = self.case()
        proposal = self.world.do(seller.trader, ProposeUndoing(deal, "Agreed"))
        self.world.do(buyer.trader, AcceptProposal(deal, proposal.step_id))

    def withdraw(self):
        firm, amount = self.firm(), self.amount(600_000)
        withdrawal = bank.request(self.world, firm, amount)
        if (chance := self.random.random()) < 0.3:
            self.world.do(firm.client, CancelWithdrawal(withdrawal))
        elif chance < 0.8:
            bank.export(self.world, withdrawal)
            bank.pay_out(self.world, withdrawal)
            self.outside -= amount

    def invoice(self):
        invoice = self.world.do(CLEARING, InvoiceMember(self.firm().member))
        self.world.do(CLEARING, PayInvoice(invoice.id))

    def next_morning(self):
        self.world.wait(days=self.random.randint(1, 4))
        self.world.move_to(
            max(self.world.clock.now(), at(f"{self.world.clock.now().astimezone(ALMATY).date()} 10:00"))
        )

    def restart(self):
        self.world.restart()

    def check(self):
        sql, moved, held = self.world.sql, Counter(), Counter()
        for giver, taker, asset, units in sql(
            "SELECT from_account_id, to_account_id, asset, units FROM transfer"
        ):
            moved[giver, asset] -= units
            moved[taker, asset] += units
        for account, asset, units, backs in sql(
            "SELECT account_id, asset, remaining_units, backs FROM hold WHERE remaining_units > 0"
        ):
            held[account, asset] += units
            kind, _colon, key = backs.partition(":")
            in_session = kind in ("orders", "deal") and sql(OPEN["session"])
            assert in_session or (int(key),) in sql(OPEN[kind]), backs
        balances = (
            "SELECT id, code, asset, total_units, held_units FROM balance JOIN account ON id = account_id"
        )
        for account, code, asset, total, of_it in sql(balances):
            assert (total, of_it) == (moved[account, asset], held[account, asset])
            if code != "BANK":
                assert 0 <= of_it <= total
            elif asset == "KZT":
                assert total == -self.outside * 100


MOVES = {
    **dict.fromkeys([Play.trade, Play.pay, Play.deliver], 6),
    **dict.fromkeys([Play.voice_deal, Play.change_method, Play.default, Play.withdraw, Play.next_morning], 3),
    **dict.fromkeys(
        [Play.deposit, Play.cancel_order, Play.auction, Play.undo, Play.invoice, Play.restart], 1
    ),
}


@pytest.mark.rule("CLR-1", "CLR-3", "CLR-5")
def test_every_tiyn_is_accounted_for_after_every_step(world):
    play, done = Play(world, seed=world.engine.name), set()
    for move in play.random.choices(list(MOVES), list(MOVES.values()), k=STEPS):
        with suppress(Refusal, LookupError):
            move(play)
            done.add(move)
        play.check()
    assert world.exchange.audit() == []
    assert done == set(MOVES)
    assert {state for (state,) in world.sql("SELECT state FROM performance")} >= {
        "performed",
        "defaulted",
        "undone",
    }
