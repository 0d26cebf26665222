"""A trading bot: it quotes both sides of the sandbox's test instrument, and follows its own deals' prices.

birzha demo &
python examples/bot.py var/demo/demo.json
"""

import argparse
import json
import time
import uuid
from decimal import Decimal
from pathlib import Path
from typing import Any

import httpx


def call(api: httpx.Client, method: str, path: str, **content: Any) -> Any:
    """A repeat carries the same key, so an order whose answer was lost cannot trade twice."""
    headers = {"Idempotency-Key": str(uuid.uuid4())}
    for _attempt in range(10):
        try:
            reply = api.request(method, path, headers=headers, **content)
        except httpx.TransportError:
            time.sleep(1)
            continue
        if reply.is_success:
            return reply.json()
        if reply.status_code not in (429, 503):
            raise SystemExit(reply.json()["detail"])
        time.sleep(int(reply.headers["Retry-After"]))
    raise SystemExit("The exchange does not answer.")


def trade(api: httpx.Client, account: str, instrument: dict[str, str], rounds: int) -> None:
    code, tick, middle = instrument["code"], Decimal(instrument["tick"]), Decimal(instrument["price"])
    ticket = {"account": account, "instrument": code, "quantity": instrument["lot"]}
    for _round in range(rounds):
        quotes = [
            ticket | {"side": "buy", "price": str(middle - tick)},
            ticket | {"side": "sell", "price": str(middle + tick)},
        ]
        orders = [call(api, "POST", "/orders", json=quote) for quote in quotes]
        time.sleep(1)
        call(api, "DELETE", "/orders", params={"instrument": code, "account": account})
        for order in orders:
            for deal in call(api, "GET", f"/orders/{order['id']}")["deals"]:
                print(order["side"], deal["quantity"], "at", deal["price"], flush=True)
                middle = Decimal(deal["price"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("demo_json", type=Path)
    parser.add_argument("--address", default="http://127.0.0.1:8000")
    parser.add_argument("--trader", type=int, default=0, help="which of the file's traders")
    parser.add_argument("--rounds", type=int, default=60, help="each lasts a second")
    asked = parser.parse_args()
    demo = json.loads(asked.demo_json.read_text())
    trader = demo["traders"][asked.trader]
    headers = {"Authorization": f"Bearer {trader['token']}"}
    with httpx.Client(base_url=f"{asked.address}/api/v1", headers=headers, trust_env=False) as api:
        trade(api, trader["account"], demo["instrument"], asked.rounds)


if __name__ == "__main__":
    main()
