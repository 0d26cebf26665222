"""A FIX client with QuickFIX: it logs on to a sandbox, places an order, and cancels it.

pip install quickfix-ssl
birzha demo --fix-port 9878 &
curl -O http://127.0.0.1:8000/public/fix44.xml
python examples/fix_client.py var/demo/demo.json fix44.xml
"""

import argparse
import json
import queue
import tempfile
import uuid
from decimal import Decimal
from pathlib import Path

import quickfix as fix

SETTINGS = """
[DEFAULT]
ConnectionType=initiator
StartTime=00:00:00
EndTime=00:00:00
ReconnectInterval=1
HeartBtInt=30
# A real client keeps its numbers in a FileStore instead, and so gets what it has missed.
ResetOnLogon=Y
[SESSION]
BeginString=FIX.4.4
SenderCompID=EXAMPLE
TargetCompID=BIRZHA
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
DataDictionary={dictionary}
"""


class Client(fix.Application):
    def __init__(self, token: str) -> None:
        super().__init__()
        self.token = token
        self.logons: queue.Queue[fix.SessionID] = queue.Queue()
        self.reports: queue.Queue[dict[str, str]] = queue.Queue()

    def onLogon(self, session: fix.SessionID) -> None:
        self.logons.put(session)

    def toAdmin(self, message: fix.Message, _session: fix.SessionID) -> None:
        if message.getHeader().getField(35) == fix.MsgType_Logon:
            message.setField(fix.Password(self.token))

    def fromApp(self, message: fix.Message, _session: fix.SessionID) -> None:
        self.reports.put(dict(field.split("=", 1) for field in message.toString().split("\x01")[:-1]))

    def ignore(self, *_arguments: object) -> None:
        pass

    onCreate = onLogout = fromAdmin = toApp = ignore


def send(session: fix.SessionID, kind: str, fields: dict[int, str]) -> None:
    message = fix.Message()
    message.getHeader().setField(fix.MsgType(kind))
    message.setField(fix.TransactTime())
    # As text: QuickFIX's own Price and OrderQty are floats.
    for tag, value in fields.items():
        message.setField(tag, value)
    fix.Session.sendToTarget(message, session)


def trade(client: Client, account: str, instrument: dict[str, str]) -> None:
    session, name = client.logons.get(timeout=30), uuid.uuid4().hex
    price = Decimal(instrument["price"]) - 10 * Decimal(instrument["tick"])
    about = {55: instrument["code"], 54: fix.Side_BUY}
    order = {11: name, 1: account, 38: instrument["lot"], 40: fix.OrdType_LIMIT, 44: str(price)}
    for kind, fields in (("D", order), ("F", {11: f"{name}-c", 41: name})):
        send(session, kind, about | fields)
        report = client.reports.get(timeout=30)
        print(f"ExecType {report.get('150')}, OrdStatus {report['39']} {report.get('58', '')}".rstrip())


def main() -> None:
    parser = argparse.ArgumentParser(description="Place and cancel an order on a sandbox, by FIX.")
    parser.add_argument("demo", type=Path, help="the sandbox's demo.json")
    parser.add_argument("dictionary", type=Path, help="the exchange's /public/fix44.xml")
    parser.add_argument("--port", type=int, default=9878)
    arguments = parser.parse_args()
    demo = json.loads(arguments.demo.read_text())
    with tempfile.NamedTemporaryFile("w") as file:
        print(SETTINGS.format(port=arguments.port, dictionary=arguments.dictionary), file=file, flush=True)
        settings = fix.SessionSettings(file.name)
    client, store = Client(demo["traders"][0]["token"]), fix.MemoryStoreFactory()
    initiator = fix.SocketInitiator(client, store, settings)
    initiator.start()
    try:
        trade(client, demo["traders"][0]["account"], demo["instrument"])
    finally:
        initiator.stop()


if __name__ == "__main__":
    main()
