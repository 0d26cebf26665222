"""Two `birzha serve` processes on a PostgreSQL that syncs, and the orders that they get."""

import signal
import time
from contextlib import closing, contextmanager
from decimal import Decimal

from app.service.folder import DataFolder
from app.service.limits import Limits
from tests.bench.load import request
from tests.bench.servers import flow
from tests.support.nodes import Deployment, Load, eventually, ticket_of
from tests.support.postgres import running_cluster
from tests.support.world import ALPHA, BETA

UNLIMITED = {f"BIRZHA_{name.upper()}": "1000000" for name in vars(Limits())}
_FIRMS = {"buy": ALPHA, "sell": BETA}


@contextmanager
def deployed(scratch):
    with running_cluster(durable=True) as postgres:
        folder = DataFolder(scratch / "shared", postgres.url(postgres.create()))
        with closing(Deployment(folder, money=Decimal(10**9))) as deployment:
            yield deployment


def _ticket(side, ticks):
    return ticket_of(_FIRMS[side], side, str(100 + ticks * Decimal("0.05")))


def _post(side, path, body):
    return request("POST", f"/api/v1{path}", body, f"token-of-{_FIRMS[side].trader}")


def orders():
    return [_post(side, "/orders", _ticket(side, ticks)) for _who, side, ticks in flow(5000)]


def batches(size):
    ticks = [ticks for _who, _side, ticks in flow(size)]
    return [
        _post(side, "/orders/batch", {"orders": [_ticket(side, one) for one in ticks]}) for side in _FIRMS
    ]


def failover_seconds(deployment, how):
    """From the signal to the first order that the standby acknowledges."""
    for node in deployment.nodes:
        node.stop(signal.SIGKILL)
    writer, standby = deployment.start(2, **UNLIMITED)
    with Load([standby.address]):
        writer.process.send_signal(how)
        struck_at = time.monotonic()
        eventually(lambda: standby.role == "writer" and standby.order(ALPHA, "buy").is_success)
        return time.monotonic() - struck_at
