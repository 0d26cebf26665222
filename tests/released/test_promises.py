"""What the release of migration 0014 offered is still there. `surface.py` says how it was recorded."""

import gzip
import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from litestar.handlers import BaseRouteHandler

from app.service.reactions import REACTIONS
from core.base.access import Role
from core.reference.days import DayEnded
from core.reference.sessions.schedule import SessionClosing
from core.store import command, outbox
from core.store.transaction import Named
from tests.released import surface
from tests.support.messages import ROOT

RELEASED = json.loads(gzip.decompress(Path(__file__).with_name("0014.json.gz").read_bytes()))


def test_the_api_keeps_its_routes_ids_types_and_inputs(site):
    assert surface.broken(RELEASED["api"], surface.api(site)) == []


@pytest.mark.parametrize("part", ["command_line", "settings", "stored"])
def test_flags_settings_and_stored_shapes_lose_nothing_and_require_nothing_new(part):
    assert surface.broken(RELEASED[part], getattr(surface, part)()) == []


def test_every_python_name_can_be_imported_and_called_as_it_was():
    """In a process of its own, so that no old name is left imported here."""
    script = (
        "from tests.released.test_promises import RELEASED, surface\n"
        "names = [one for one in RELEASED['python'] if ' ' not in one and '.' not in one.partition(':')[2]]\n"
        "print(*surface.broken(RELEASED['python'], surface.python(names)), sep='\\n', end='')"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert done.stdout == ""


def test_an_old_name_is_the_same_thing_and_warns():
    script = """
import core.money, core.base.money as new
from core import inputs
from core.members.restrictions import *
from core.reference import Profile
from core.store.paging import Browse, PageQuery
from app.web.caller import Caller
core.money.PRICE = 1
assert core.money.MONEY is new.MONEY and new.PRICE == 1 and Browse is PageQuery and Bar.ENDED and inputs.line
"""
    done = subprocess.run(
        [sys.executable, "-Walways", "-c", script], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "DeprecationWarning: core.store.paging.Browse is now core.store.paging.PageQuery" in done.stderr
    with pytest.raises(ModuleNotFoundError):
        import_module("core.never_there")


def test_the_comparison_sees_a_removal_and_a_new_required_input():
    released = {"POST /a": False, "POST /a > x": False, "GET /b": False}
    current = {
        "POST /a": False,
        "POST /a > x": True,
        "POST /a > y": True,
        "POST /c": False,
        "POST /c > z": True,
    }
    assert surface.broken(released, current) == [
        "gone: GET /b",
        "now required: POST /a > x",
        "now required: POST /a > y",
    ]


def test_whatever_waits_in_a_table_has_a_name_of_its_own():
    surface.stored()
    waiting = [
        *outbox._BY_NAME.values(),
        *(one for one in command._BY_NAME.values() if Role.SYSTEM in one.roles),
    ]
    ours = [one for one in waiting if not one.__module__.startswith("tests") and not one.__subclasses__()]
    assert len(ours) > 50
    sources = {one: Path(sys.modules[one.__module__].__file__).read_text("utf-8") for one in ours}
    assert [one for one in ours if f'stored_name = "{one.stored_name}"' not in sources[one]] == []
    assert all(isinstance(one, Named) for event in (DayEnded, SessionClosing) for one in REACTIONS[event])


def test_the_audit_reports_waiting_work_that_cannot_be_read(world):
    faults = world.audit_after(
        "UPDATE deadline SET command = 'Renamed' WHERE subject = 'midnight';"
        "INSERT INTO outbox (id, lane, kind, content, try_at, failures) "
        "VALUES (900, 'mail', 'Gone', '{}', '2026-03-16 00:00:00', 0)"
    )
    assert faults == [
        "the deadline of midnight holds a Renamed that cannot be read",
        "outbox job 900 holds a Gone that cannot be read",
    ]


def test_no_route_is_written_and_left_out_of_the_application(site):
    served = {
        handler.fn
        for route in site.application.site.routes
        for handler in getattr(route, "route_handlers", None) or [getattr(route, "route_handler", None)]
        if handler
    }
    modules = (
        import_module(name) for name, _path in surface.sources() if name.startswith(("app.api", "app.pages"))
    )
    written = {
        one.fn for module in modules for one in vars(module).values() if isinstance(one, BaseRouteHandler)
    }
    assert len(written) > 500
    assert written - served == set()
