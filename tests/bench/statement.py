"""A large bank statement that is imported while orders come in."""

import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from multiprocessing import get_context

import httpx

from app.demo.bank_statements import one_c_statement, payment
from app.demo.cast import BANK_IBAN, FIRMS, STRANGER, client_of
from tests.bench.load import HOST, open_loop

ENTRIES = 50_000
ORDERS_A_SECOND = 100


def large_statement(day: date):
    """Of ten payments eight name an account, one has a known payer, and one waits."""

    def entry(number):
        firm, kind = FIRMS[number % len(FIRMS)], number % 10
        purpose = "Гарантийное обеспечение по договору" + (f", счёт {firm.account}" if kind > 1 else "")
        return payment(day, number + 1, 1000 + number % 977, client_of(firm) if kind else STRANGER, purpose)

    return one_c_statement(BANK_IBAN, day, 0, [entry(number) for number in range(ENTRIES)])


def _import(port, token, content):
    headers = {"Authorization": f"Bearer {token}"}
    address = f"http://{HOST}:{port}/api/v1/bank/statements"
    with httpx.Client(headers=headers, trust_env=False, timeout=600) as client:
        started = time.perf_counter()
        statement = client.post(address, content=content).raise_for_status().json()
        statement = client.post(f"{address}/{statement['id']}/posting").raise_for_status().json()
        while statement["state"] != "posted":
            time.sleep(0.5)
            statement = client.get(f"{address}/{statement['id']}").raise_for_status().json()
        return time.perf_counter() - started, statement


def import_while_trading(sandbox, content):
    """Seconds from upload to posted, the statement, and the longest wait of an order in ms."""
    orders, longest = sandbox.orders(), 0
    # From another process, so that sending the file does not count as an order's wait.
    with ProcessPoolExecutor(1, get_context("fork")) as officer:
        importing = officer.submit(_import, sandbox.port, sandbox.operator_token, content)
        while not importing.done():
            longest = max(longest, open_loop(sandbox.port, orders, ORDERS_A_SECOND, 3, connections=16)[-1])
        return *importing.result(), longest
