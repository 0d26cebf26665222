"""QuickFIX as a broker's client. It checks all that it gets against a data dictionary."""

import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support.fix import Received, now

fix = pytest.importorskip("quickfix")
STANDARD_DICTIONARY = Path(sys.prefix, "share", "quickfix", "FIX44.xml")


def _read(message):
    found = Received(pairs := [field.split("=", 1) for field in message.toString().split("\x01")[:-1]])
    found.pairs = pairs
    return found


class Broker(fix.Application):
    """A session for each firm, named by its member's code."""

    def __init__(self, firms, options):
        super().__init__()
        self.firms, self.options = {firm.member: firm for firm in firms}, options
        self.got, self.complaints, self.logged_on = {name: [] for name in self.firms}, [], set()
        self._changed = threading.Condition()

    def _note(self, change):
        with self._changed:
            change()
            self._changed.notify_all()

    def onLogon(self, session):
        self._note(lambda: self.logged_on.add(session.getSenderCompID().getValue()))

    def onLogout(self, session):
        self._note(lambda: self.logged_on.discard(session.getSenderCompID().getValue()))

    def toAdmin(self, message, session):
        if (kind := message.getHeader().getField(35)) == "A":
            token = f"token-of-{self.firms[session.getSenderCompID().getValue()].trader}"
            for tag, value in ({554: token} | self.options).items():
                message.setField(tag, value)
        elif kind == "3" or (kind == "5" and message.isSetField(58) and "too low" in message.getField(58)):
            self.complaints.append(_read(message))

    def fromAdmin(self, message, _session):
        if message.getHeader().getField(35) == "3":
            self.complaints.append(_read(message))

    def fromApp(self, message, session):
        self._note(lambda: self.got[session.getSenderCompID().getValue()].append(_read(message)))

    def ignore(self, *_arguments):
        pass

    onCreate = toApp = ignore

    def send(self, firm, kind, fields, groups=()):
        message = fix.Message()
        message.getHeader().setField(35, kind)
        for tag, value in (fields | ({60: now()} if kind in "DFGq" else {})).items():
            message.setField(tag, str(value))
        for count, tag, value in groups:
            (group := fix.Group(count, tag)).setField(tag, value)
            message.addGroup(group)
        fix.Session.sendToTarget(message, fix.SessionID("FIX.4.4", firm.member, "BIRZHA"))

    def wait(self, is_done, seconds=120):
        with self._changed:
            assert self._changed.wait_for(is_done, seconds), (
                self.complaints,
                [got[-3:] for got in self.got.values()],
            )


@contextmanager
def broker(folder, ports, firms, dictionary=STANDARD_DICTIONARY, options=None):
    """It tries the ports in turn."""
    places = "".join(
        f"SocketConnectHost{n or ''}=127.0.0.1\nSocketConnectPort{n or ''}={port}\n"
        for n, port in enumerate(ports)
    )
    common = (
        "ConnectionType=initiator\nStartTime=00:00:00\nEndTime=00:00:00\nReconnectInterval=1\nHeartBtInt=30\n"
    )
    common += (
        f"BeginString=FIX.4.4\nTargetCompID=BIRZHA\nSocketNodelay=Y\nDataDictionary={dictionary}\n{places}"
    )
    sessions = "".join(f"[SESSION]\nSenderCompID={firm.member}\n" for firm in firms)
    (folder / "quickfix.cfg").write_text(f"[DEFAULT]\n{common}{sessions}")
    client, store = Broker(firms, options or {}), fix.MemoryStoreFactory()
    settings = fix.SessionSettings(str(folder / "quickfix.cfg"))
    initiator = fix.SocketInitiator(client, store, settings)
    initiator.start()
    try:
        client.wait(lambda: len(client.logged_on) == len(firms))
        yield client
    finally:
        initiator.stop()
        # Its destructor frees the sessions' names for the next test.
        del initiator
    assert client.complaints == []
