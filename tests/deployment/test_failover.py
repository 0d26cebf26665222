"""Real processes that die, freeze and lose their database, while orders keep coming."""

import json
import resource
import signal
import time
from contextlib import closing

import pytest
from websockets.sync.client import connect

from app.service.folder import DataFolder
from tests.support.databases import edit
from tests.support.nodes import Deployment, Load, assert_whole, eventually, token_of
from tests.support.site import file_body
from tests.support.trading import WHEAT
from tests.support.world import ALPHA, BETA, OPERATOR

pytestmark = [pytest.mark.long, pytest.mark.rule("GEN-9", "CLR-1")]
LONGEST_FAILOVER_SECONDS = 10


def feed_of(node, who=BETA.trader):
    return connect(
        f"{node.address.replace('http', 'ws')}/api/v1/feed?instrument={WHEAT}",
        additional_headers=token_of(who),
        proxy=None,
    )


def next_of(feed, kind):
    messages = iter(lambda: json.loads(feed.recv(timeout=60)), None)
    return next(message for message in messages if message["type"] == kind)


def test_a_standby_serves_commands_looks_uploads_and_feeds(shared):
    writer, standby = shared.start(2)
    assert (writer.role, standby.role) == ("writer", "standby")
    with feed_of(standby) as feed:
        next_of(feed, "snapshot")
        writer.order(ALPHA, "sell", "101.00").raise_for_status()
        assert next_of(feed, "update")["books"][0]["depth"]["asks"] == [["101.00", "1"]]
        assert standby.order(BETA, "buy", "101.00").json()["status"] == "filled"
        assert standby.order(BETA, "buy", "999.00").json()["rule"] == "BOOK-9"
        operator = token_of(OPERATOR)
        assert standby.http.get(f"/api/v1/instruments/{WHEAT}/depth", headers=operator).json()["asks"] == []
        charge = {"member": "ALPHA", "charge": "A breach", "paper": file_body("scan.txt", b"x" * 3_000_000)}
        standby.http.post("/api/v1/proceedings", json=charge, headers=operator).raise_for_status()
        assert (
            len(writer.http.get("/api/v1/proceedings/1/steps/1/paper", headers=operator).content) == 3_000_000
        )
        user = standby.http.get("/api/v1/me", headers=token_of(BETA.trader)).json()["id"]
        writer.http.post(f"/api/v1/users/{user}/revoke", headers=operator).raise_for_status()
        assert next_of(feed, "closed")["problem"]["status"] == 401
    assert "another birzha process" in shared.birzha("reset-login", OPERATOR).stderr
    with feed_of(writer, ALPHA.trader) as open_feed:
        next_of(open_feed, "snapshot")
        assert writer.stop() == (0, [])
    eventually(lambda: standby.order(ALPHA, "sell").is_success)
    assert standby.stop() == (0, [])


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
def test_a_standby_takes_over_and_the_old_writer_cannot_commit(shared, how, record_property):
    writer, standby = shared.start(2)
    with feed_of(standby) as feed, Load([writer.address, standby.address]) as load:
        writer.process.send_signal(how)
        struck_at = time.monotonic()
        eventually(lambda: standby.role == "writer")
        load.go_on(5)
        record_property("failover_seconds", round(seconds := time.monotonic() - struck_at, 1))
        assert seconds < LONGEST_FAILOVER_SECONDS
        next_of(feed, "resync")
        assert next_of(feed, "snapshot")["books"][0]["depth"]["bids"]
        if how is signal.SIGSTOP:
            # It wakes up with orders in hand and on its sockets, and still believes that it writes.
            writer.process.send_signal(signal.SIGCONT)
            eventually(lambda: writer.role == "standby")
            load.addresses = [writer.address]
        load.go_on()
    assert_whole(shared, load)


def test_the_database_crashes_and_restarts_under_load(shared, own_postgres):
    nodes = shared.start(2)
    with Load([node.address for node in nodes]) as load:
        own_postgres.crash()
        eventually(lambda: all(node.http.get("/readyz").status_code == 503 for node in nodes))
        own_postgres.start()
        load.go_on()
        eventually(lambda: {node.role for node in nodes} == {"writer", "standby"})
    assert_whole(shared, load)


def test_the_database_is_lost_and_its_replica_is_promoted(own_postgres, tmp_path):
    with own_postgres.replica() as replica:
        folder = DataFolder(tmp_path / "data", own_postgres.url_with(replica, own_postgres.create()))
        with closing(Deployment(folder)) as deployment:
            nodes = deployment.start(2)
            with Load([node.address for node in nodes]) as load:
                own_postgres.crash()
                replica.call("pg_ctl", "-w", "promote")
                load.go_on()
                eventually(lambda: {node.role for node in nodes} == {"writer", "standby"})
            assert_whole(deployment, load)


def test_the_disk_of_postgres_fills_and_is_cleared(shared, own_postgres):
    """PostgreSQL stops when it cannot write its log, and the operator starts it once there is room."""
    nodes = shared.start(2)
    with Load([node.address for node in nodes]) as load:
        own_postgres.fill_disk()
        assert [node.order(ALPHA, "buy").status_code for node in nodes] == [503, 503]
        eventually(lambda: all(node.http.get("/readyz").status_code == 503 for node in nodes))
        own_postgres.crash()
        own_postgres.start()
        load.go_on()
    assert_whole(shared, load)


NO_ROOM = """
    CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
    CREATE TRIGGER no_room BEFORE INSERT ON journal EXECUTE FUNCTION no_room()"""


def test_a_table_of_postgres_cannot_grow_for_a_while(shared):
    """With its log on another disk, PostgreSQL stays up and refuses what needs room."""
    nodes = shared.start(2)
    with Load([node.address for node in nodes]) as load:
        edit(shared.folder, NO_ROOM)
        for node in nodes * 3:
            assert node.order(ALPHA, "buy").status_code == 503
            assert node.http.get("/api/v1/orders/1", headers=token_of(OPERATOR)).status_code == 200
        edit(shared.folder, "DROP TRIGGER no_room ON journal")
        load.go_on()
    assert_whole(shared, load)


def fill_disk(pid, full=True):
    """No file of this process can be written to."""
    resource.prlimit(
        pid, resource.RLIMIT_FSIZE, (0 if full else resource.RLIM_INFINITY, resource.RLIM_INFINITY)
    )


def test_the_disk_of_sqlite_fills_and_is_cleared(alone):
    [node] = alone.start()
    with Load([node.address]) as load:
        fill_disk(node.process.pid)
        assert node.order(ALPHA, "buy").status_code == 503
        assert node.http.get("/api/v1/orders/1", headers=token_of(OPERATOR)).status_code == 200
        fill_disk(node.process.pid, full=False)
        load.go_on()
    assert_whole(alone, load)
    assert "another birzha process" in alone.birzha("serve", "--port", "0").stderr
