"""The sandbox's money that comes from the bank and goes back to it."""

from datetime import date, time
from decimal import Decimal

from app.demo import cast
from app.demo.bank_statements import one_c_statement, payment
from app.demo.cast import BUYER, CLEARING_OFFICER, RAILWAY, SUPPLIER, client_of
from app.demo.stage import Stage
from app.demo.stories import Story
from clearing.bank.accounts import SetBankAccount, list_bank_accounts
from clearing.bank.preparing import prepare
from clearing.bank.reconciliation import manual_minor
from clearing.bank.statements import PostStatement, UploadStatement
from clearing.bank.withdrawals import RequestWithdrawal
from core.base.calendar import Calendar


def bank_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    yield calendar.moment(today, time(9))
    stage.do(
        CLEARING_OFFICER, SetBankAccount(cast.BANK_IBAN, "Nonexistent Bank", "NONEKZKA", kbe="17", knp="171")
    )
    day = calendar.add_working_days(today, -1)
    entries = [
        payment(day, 417, 12_000_000, client_of(BUYER), f"Collateral, account {BUYER.account}"),
        payment(day, 88, 4_300_000, client_of(SUPPLIER), f"Обеспечение, счёт {SUPPLIER.account.lower()}"),
        payment(day, 1932, 9_750_000, client_of(RAILWAY), "Under the brokerage agreement"),
        payment(day, 25, 350_000, cast.STRANGER, "For taking part in the auction"),
    ]
    # The play money is at the bank already, so the balances agree.
    content = one_c_statement(cast.BANK_IBAN, day, stage.ask(CLEARING_OFFICER, manual_minor, None), entries)
    file = prepare(f"statement-{day}.txt", content, stage.ask(CLEARING_OFFICER, list_bank_accounts))
    stage.do(CLEARING_OFFICER, PostStatement(stage.do(CLEARING_OFFICER, UploadStatement(file)).id))
    yield calendar.moment(today, time(9, 40))
    stage.do(SUPPLIER.client, RequestWithdrawal(SUPPLIER.account, Decimal(1_800_000)))
