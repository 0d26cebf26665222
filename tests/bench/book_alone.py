"""Three order books on one file of orders. It runs in the peers' environment, so that all share one Python.

Prints JSON: for each book, commands a second and the quantity that it traded.
"""

import csv
import gc
import json
import statistics
import sys
import time
from decimal import Decimal
from pathlib import Path

import liquibook
from lightmatchingengine.lightmatchingengine import LightMatchingEngine

from auctions.book.matching import BUY, SELL, Book, Fill, Kind, Order

ROUNDS = 15
NEW, CANCEL = "new", "cancel"


def commands_in(path):
    numbers = {}
    with path.open(encoding="utf-8", newline="") as file:
        return [
            (
                sys.intern(row["action"]),
                numbers.setdefault(row["order"], len(numbers) + 1),
                row["side"] == "buy",
                row["type"] == "ioc",
                int(Decimal(row["price"] or 0) * 100),
                int(row["quantity"] or 0),
            )
            for row in csv.DictReader(file)
        ]


def birzha(commands):
    book, traded, ioc, limit = Book(), 0, Kind.IOC, Kind.LIMIT
    for action, number, buys, is_ioc, price, quantity in commands:
        if action is NEW:
            order = Order(number, BUY if buys else SELL, ioc if is_ioc else limit, price, quantity, number)
            for event in book.place(order):
                if type(event) is Fill:
                    traded += event.quantity
        elif (order := book.orders.get(number)) is not None:
            book.reduce(number, order.remaining if action is CANCEL else min(quantity, order.remaining))
    return traded


def light(commands):
    """It has no immediate-or-cancel and no reduction, so those are made of what it has."""
    engine, orders, traded = LightMatchingEngine(), {}, 0
    for action, number, buys, is_ioc, price, quantity in commands:
        if action is NEW:
            order, _trades = engine.add_order("X", price, quantity, 1 if buys else 2)
            orders[number] = order
            traded += order.cum_qty
            if is_ioc and order.leaves_qty:
                engine.cancel_order(order.order_id, "X")
        elif (order := orders.get(number)) is not None and order.leaves_qty:
            if action is CANCEL or quantity >= order.leaves_qty:
                engine.cancel_order(order.order_id, "X")
            else:
                order.leaves_qty -= quantity
    return traded


def liqui(commands):
    """With no listener, which is its fastest: it reports no deals, so its quantity is not compared."""
    book, orders = liquibook.DepthOrderBook(), {}
    for action, number, buys, is_ioc, price, quantity in commands:
        if action is NEW:
            order = orders[number] = liquibook.SimpleOrder(buys, price, quantity)
            book.add(order, liquibook.oc_immediate_or_cancel if is_ioc else liquibook.oc_no_conditions)
        elif (order := orders.get(number)) is not None:
            book.cancel(order) if action is CANCEL else book.replace(order, -quantity)


def main():
    commands = commands_in(Path(sys.argv[1]))
    books = {"birzha": birzha, "lightmatchingengine": light, "liquibook": liqui}
    rates, traded = {name: [] for name in books}, {}
    for _round in range(ROUNDS):
        for name, run in books.items():
            gc.collect()
            started = time.perf_counter()
            traded[name] = run(commands)
            rates[name].append(len(commands) / (time.perf_counter() - started))
    print(
        json.dumps({name: {"rate": statistics.median(rates[name]), "traded": traded[name]} for name in books})
    )


if __name__ == "__main__":
    main()
