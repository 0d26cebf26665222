"""Short ways to annul a deal and to issue what is due."""

from concurrent.futures import ThreadPoolExecutor

from app.service.outbox.printer import Printer
from app.service.outbox.process_pool import ProcessPool
from clearing.performance.endings import UndoByRuling
from core.store.files import Upload
from tests.support.world import CLEARING


def annul(world, deal_id):
    world.do(CLEARING, UndoByRuling(deal_id, "A court has ruled", [Upload("ruling.txt", b"A ruling")]))
    world.wait(seconds=0)


def issue(world, job):
    """One document, whatever else the outbox holds."""
    Printer(world.exchange, ProcessPool(lambda: ThreadPoolExecutor(1))).issue(job)
