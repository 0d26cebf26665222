"""An outside depository on 127.0.0.1, and a deal that settles through it."""

import hmac
import json
import threading
from contextlib import contextmanager, suppress
from datetime import date
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from auctions.direct.cross import MakeCrossDeal
from auctions.direct.terms import DealTerms
from clearing.performance.agreements import SetTerms
from clearing.performance.steps import CommitReceipt, Pay
from clearing.settlement.link import SetLink
from core.reference.rulebooks.schema import Method
from tests.support.receipts import deposited
from tests.support.trading import WHEAT, open_book, second_client
from tests.support.world import ALPHA, CLEARING

SECRET = "a-test-secret-of-32-characters-or-more"


def signed(body, now, secret=SECRET):
    """The headers, as the manual describes them."""
    stamp = str(int(now.timestamp()))
    signature = hmac.new(secret.encode(), f"{stamp}.".encode() + body, "sha256").hexdigest()
    return {"Birzha-Timestamp": stamp, "Birzha-Signature": signature}


class Depository(ThreadingHTTPServer):
    """Each request takes the next of `replies`: a status, or a function that returns one. Then 202."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/instructions"
        self.replies, self.received, self.closing = [], [], threading.Event()

    def stall(self, _message):
        self.closing.wait(60)
        return 202


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.received.append((self.path, self.headers, body))
        reply = self.server.replies.pop(0) if self.server.replies else 202
        status = reply(json.loads(body)) if callable(reply) else reply
        with suppress(OSError):
            self.send_response(status)
            self.send_header("Location", f"{self.server.url}/elsewhere")
            self.end_headers()

    def log_message(self, *_arguments):
        pass


@contextmanager
def depository():
    with Depository() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()


def linked_deal(world, *payments):
    """ALPHA sells 10 t at 100.00 against receipt 1. Each payment makes an instruction. Returns the buyer."""
    open_book(world)
    buyer, receipt_id, due = second_client(world, ALPHA), deposited(world, ALPHA, 10), date(2026, 3, 27)
    terms = DealTerms(price=Decimal(100), quantity=Decimal(10))
    world.do(None, SetLink(True))
    world.do(ALPHA.trader, MakeCrossDeal(buyer.account, ALPHA.account, WHEAT, terms))
    world.do(CLEARING, SetTerms(1, Method.AGAINST_RECEIPT, due, date(2026, 3, 20), "As the contract says"))
    world.do(ALPHA.trader, CommitReceipt(1, receipt_id, Decimal(10)))
    for amount in payments:
        world.do(ALPHA.trader, Pay(1, Decimal(amount)))
    return buyer
