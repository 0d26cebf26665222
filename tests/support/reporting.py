"""Short ways to annul a deal and to issue what is due."""

from concurrent.futures import ThreadPoolExecutor

from app.outbox.printer import Printer
from app.outbox.workshop import Workshop
from clearing.performance.endings import UndoByRuling
from core.files import Upload
from tests.support.world import CLEARING


def annul(world, deal_id):
    world.do(CLEARING, UndoByRuling(deal_id, "A court has ruled", [Upload("ruling.txt", b"A ruling")]))
    world.wait(seconds=0)


def issue(world, job):
    """One document, whatever else the outbox holds."""
    Printer(world.exchange, Workshop(lambda: ThreadPoolExecutor(1))).issue(job)
