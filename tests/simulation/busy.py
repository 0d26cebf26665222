"""The trading mix: most orders come by FIX and many trade, money comes by statement, and a link settles."""

from collections import Counter, defaultdict
from decimal import Decimal
from itertools import count

from auctions.book.orders import PlaceOrder
from auctions.fix.messages import Cancel, MassCancel, NewOrder, Replace
from auctions.fix.requests import TakeFixRequests
from auctions.fix.sessions import LogOnToFix, Turn
from auctions.sides import OrderSide
from clearing.bank.accounts import list_bank_accounts
from clearing.bank.batches import ExportWithdrawals
from clearing.bank.preparing import prepare
from clearing.bank.statements import PostStatement, UploadStatement
from clearing.bank.withdrawal_queries import show_withdrawal
from clearing.bank.withdrawals import ApproveWithdrawal, RequestWithdrawal
from clearing.settlement.answers import CancelInstruction, ResendInstruction, Said, TakeAnswer
from clearing.settlement.link import SetLink
from tests.simulation.markets import BILL, SHARE, references
from tests.support import bank, securities
from tests.support.trading import ticket
from tests.support.world import ALPHA, CLEARING, FIRMS

_IN_A_COMMAND = 50
_LINKED_ON = 2
"""The day of the week. Each of its deals costs the run an instruction and an answer."""
_RESTING = """
    SELECT o.id, c.client_id, a.code, o.side, i.code, o.resting_units FROM book_order o
    JOIN fix_client_id c ON c.order_id = o.id JOIN account a ON a.id = o.account_id
    JOIN book_day d ON d.id = o.day_id JOIN instrument i ON i.id = d.instrument_id
    WHERE ending IS NULL ORDER BY c.id"""


class TradingMix:
    def __init__(self, sim):
        self.sim, self.dice, self.world = sim, sim.dice, sim.world
        self.requests, self.answers, self.paid_in = 0, 0, Counter()
        self._firms, self._turns, self._numbers = {firm.account: firm for firm in FIRMS}, {}, count(1)
        bank.open_bank(self.world)
        for firm in FIRMS:
            securities.fund(self.world, firm, 100_000_000)
            for code in (BILL, SHARE):
                securities.credit(self.world, firm.account, 10_000, code)
            self._log_on(firm)
        self.world.do(ALPHA.trader, LogOnToFix("COPY", 1, True, True, False, "", next(self._numbers), 0))

    def take_a_turn(self):
        self._trade()
        self._answer_instructions()
        if self.dice.random() < 0.05:
            self._log_on(self.dice.choice(FIRMS))
        if self.dice.random() < 0.05:
            self._post_a_statement()

    def begin_a_day(self):
        self._answer_instructions(rejecting=0)
        self.world.do(None, SetLink(self.sim.today.weekday() == _LINKED_ON))

    def _log_on(self, firm):
        """It takes the session from the last connection, whose orders may then be cancelled."""
        connection, cancels = next(self._numbers), self.dice.random() < 0.3
        logon = LogOnToFix("DESK", connection, False, False, cancels, "", connection, 0)
        if outcome := self.sim.do(firm.trader, logon):
            self._turns[firm] = Turn(outcome.session_id, connection, None)

    def _trade(self):
        dice, middles, asked = self.dice, references(self.sim), defaultdict(list)
        resting = list({row[0]: row[1:] for row in self.world.sql(_RESTING)}.values())
        dice.shuffle(resting)
        codes = [code for code in (BILL, SHARE) if self._takes_orders(code, middles)]
        for _ in range(self.sim.orders_in_a_turn * len(codes) // 2 or 3):
            if resting and dice.random() < 0.48:
                firm, request = self._change(*resting.pop())
            else:
                firm, code = dice.choice(FIRMS), dice.choice(codes or [BILL])
                order = self._ticket(firm, code, middles.get(code, 2000))
                request = NewOrder(self._client_id(), is_surely_new=True, ticket=order)
            asked[firm].append(request)
        if dice.random() < 0.1:
            asked[dice.choice(FIRMS)].append(MassCancel(self._client_id()))
        commands = [
            (firm.trader, TakeFixRequests([(self._turns[firm], own[start : start + _IN_A_COMMAND])]))
            for firm, own in asked.items()
            for start in range(0, len(own), _IN_A_COMMAND)
        ]
        dice.shuffle(commands)
        self.sim.do_all(commands)
        self.requests += sum(map(len, asked.values()))
        self._send_again(asked)

    def _takes_orders(self, code, middles):
        """Found out by orders through the API, whose deals the drop copy must show too."""
        orders = [
            (firm.trader, PlaceOrder(self._ticket(firm, code, middles.get(code, 2000)))) for firm in FIRMS
        ]
        return any(self.sim.do_all(orders))

    def _send_again(self, asked):
        """As a client does that has lost its answers."""
        firm = self.dice.choice(FIRMS)
        orders = [one for one in asked[firm] if isinstance(one, NewOrder)][:3]
        again = [
            NewOrder(one.client_id, may_be_repeat=self.dice.random() < 0.5, ticket=one.ticket)
            for one in orders
        ]
        self.sim.do(firm.trader, TakeFixRequests([(self._turns[firm], again)]))

    def _client_id(self):
        return str(next(self._numbers))

    def _ticket(self, firm, code, middle):
        dice, side = self.dice, self.dice.choice(("buy", "sell"))
        away = -dice.randint(1, 3) if dice.random() < 0.05 else dice.randint(1, 6)
        price = (middle + (away if side == "sell" else -away)) * Decimal("0.05")
        return ticket(firm, side, dice.randint(1, 5), price, instrument=code)

    def _change(self, client_id, account, side, code, price_units):
        firm, new = self._firms[account], {"client_id": self._client_id(), "is_surely_new": True}
        if self.dice.random() < 0.85:
            return firm, Cancel(**new, original_id=client_id, instrument=code, side=OrderSide(side))
        # Some move far enough to trade, or to meet their own member's order.
        price = Decimal(price_units) / 10_000 + self.dice.choice((0, 0, 0, -4, 4)) * Decimal("0.05")
        changed = ticket(firm, side, self.dice.randint(1, 8), price, instrument=code)
        return firm, Replace(**new, original_id=client_id, ticket=changed)

    def _answer_instructions(self, rejecting=0.01):
        """Out of order, and some twice. An officer sends a rejected one again, or cancels it."""
        dice, unsettled = (
            self.dice,
            "SELECT id, attempt FROM settlement_instruction WHERE state = :state ORDER BY 1",
        )
        for instruction, _attempt in self.world.sql(unsettled, state="rejected"):
            again = ResendInstruction(instruction)
            self.sim.do(CLEARING, again if dice.random() < 0.7 else CancelInstruction(instruction, "Short"))
        said = [Said(*row, dice.random() >= rejecting) for row in self.world.sql(unsettled, state="sent")]
        said += dice.sample(said, len(said) // 50)
        dice.shuffle(said)
        self.answers += len(said)
        for answer in [self.world.send(None, TakeAnswer(one)) for one in said]:
            assert answer.result().verdict in ("applied", "repeated")

    def _post_a_statement(self):
        """Payments in, and a withdrawal going out. Now and then the same file comes again."""
        dice, do, entries = self.dice, self.sim.do, []
        for firm in dice.choices(FIRMS, k=dice.randint(1, 8)):
            self.paid_in[firm.account] += (minor := dice.randint(1, 10**8))
            entries.append((Decimal(minor) / 100, f"Account {firm.account}"))
        firm = dice.choice(FIRMS)
        if asked := do(firm.trader, RequestWithdrawal(firm.account, Decimal(dice.randint(1, 10**6)))):
            do(CLEARING, ApproveWithdrawal(asked.id))
            if do(CLEARING, ExportWithdrawals()):
                one = self.world.ask(CLEARING, show_withdrawal, asked.id).withdrawal
                entries.append((-one.amount, one.number))
        content = bank.one_c(
            *(bank.entry(*one, self.sim.today, document=self._client_id()) for one in entries)
        )
        file = prepare("statement.txt", content, self.world.ask(CLEARING, list_bank_accounts), "")
        for _ in range(dice.choice((1, 1, 2))):
            if uploaded := do(CLEARING, UploadStatement(file)):
                do(CLEARING, PostStatement(uploaded.id))
                self.world.run_errands()
