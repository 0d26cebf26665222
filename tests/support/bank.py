"""Short ways to pay in and to withdraw, through real statements. Amounts are strings or decimals."""

from decimal import Decimal

from app.demo.bank_statements import one_c_statement
from app.demo.cast import BANK_IBAN
from clearing.bank.accounts import SetBankAccount, list_bank_accounts
from clearing.bank.audit import audit_bank
from clearing.bank.batches import ExportWithdrawals
from clearing.bank.entry_queries import list_entries
from clearing.bank.formats.values import Entry
from clearing.bank.preparing import prepare
from clearing.bank.statement_queries import show_statement
from clearing.bank.statements import PostStatement, UploadStatement
from clearing.bank.withdrawal_queries import show_withdrawal
from clearing.bank.withdrawals import ApproveWithdrawal, RequestWithdrawal
from core.base.money import MONEY
from core.store.paging import PageQuery
from tests.support.world import CLEARING, START

DAY = START.date()


def open_bank(world):
    world.do(CLEARING, SetBankAccount(BANK_IBAN, "Test Bank", "TESTKZKA"))
    return world


def entry(amount, purpose="", day=DAY, **more):
    return Entry(line=0, day=day, amount_minor=MONEY.units(Decimal(amount)), purpose=purpose, **more)


def one_c(*entries, opening="0", iban=BANK_IBAN):
    return one_c_statement(iban, entries[0].day, MONEY.units(Decimal(opening)), entries)


def mt940(*entries, opening="0", currency="KZT"):
    """It has references and reversals, and no payers."""

    def figure(minor):
        return str(MONEY.decimal(abs(minor))).replace(".", ",")

    def balance(minor, day):
        return f"{'D' if minor < 0 else 'C'}{day:%y%m%d}{currency}{figure(minor)}"

    minor = MONEY.units(Decimal(opening))
    lines = [":20:TEST", f":25:{BANK_IBAN}", ":28C:1", f":60F:{balance(minor, entries[0].day)}"]
    for one in entries:
        mark = ("RD", "RC")[one.amount_minor < 0] if one.is_reversal else "CD"[one.amount_minor < 0]
        references = (one.document or "NONREF") + (f"//{one.reference}" if one.reference else "")
        lines.append(f":61:{one.day:%y%m%d%m%d}{mark}{figure(one.amount_minor)}NTRF{references}")
        lines += [f":86:{one.purpose}"] if one.purpose else []
        minor += one.amount_minor
    return "\r\n".join([*lines, f":62F:{balance(minor, entries[-1].day)}", "-", ""]).encode()


def upload(world, content, iban=""):
    file = prepare("statement.txt", content, world.ask(CLEARING, list_bank_accounts), iban)
    return world.do(CLEARING, UploadStatement(file)).id


def post(world, content, iban=""):
    """The statement, once it is posted."""
    statement_id = upload(world, content, iban)
    world.do(CLEARING, PostStatement(statement_id))
    if world.ask(CLEARING, show_statement, statement_id).state != "posted":
        world.run_errands()
    return world.ask(CLEARING, show_statement, statement_id)


def entries(world):
    """Oldest first."""
    return world.ask(CLEARING, list_entries, PageQuery(limit=500)).items[::-1]


def _today(world):
    return world.clock.now().astimezone(START.tzinfo).date()


def pay_in(world, account, amount):
    """A new payment each time. `open_bank` comes first."""
    number = str(world.count("bank_entry") + 1)
    return post(world, one_c(entry(amount, f"Account {account}", _today(world), document=number)))


def request(world, firm, amount):
    return world.do(firm.client, RequestWithdrawal(firm.account, Decimal(amount))).id


def export(world, withdrawal_id):
    """Approves it. The batch takes all that are approved."""
    world.do(CLEARING, ApproveWithdrawal(withdrawal_id))
    return world.do(CLEARING, ExportWithdrawals()).id


def pay_out(world, withdrawal_id):
    one = world.ask(CLEARING, show_withdrawal, withdrawal_id).withdrawal
    return post(world, one_c(entry(-one.amount, one.number, _today(world), document=str(one.id))))


def withdraw(world, firm, amount):
    """All the way to the bank's statement."""
    export(world, withdrawal_id := request(world, firm, amount))
    pay_out(world, withdrawal_id)
    return withdrawal_id


def faults(world):
    return sorted({*world.exchange.audit(), *world.ask(CLEARING, lambda context: list(audit_bank(context)))})
