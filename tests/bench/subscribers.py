"""Feed subscribers in a process of their own. It says "ready", and when its input closes, what they got."""

import asyncio
import json
import sys
from collections import Counter
from itertools import cycle, islice
from pathlib import Path

import msgspec
import uvloop
from websockets.asyncio.client import connect

from tests.bench.load import HOST


class Message(msgspec.Struct):
    seq: int
    type: str


async def listen(socket, counts):
    decode, number = msgspec.json.Decoder(Message).decode, 1
    while True:
        message, number = decode(await socket.recv(decode=False)), number + 1
        counts[message.type if message.seq == number else "out of turn"] += 1


async def main(folder, port, count):
    stated, counts, tasks = json.loads((Path(folder) / "demo.json").read_text()), Counter(), []
    address = f"ws://{HOST}:{port}/api/v1/feed?instrument={stated['instrument']['code']}"
    for trader in islice(cycle(stated["traders"]), int(count)):
        headers = {"Authorization": f"Bearer {trader['token']}"}
        socket = await connect(address, additional_headers=headers, proxy=None, max_size=None)
        assert json.loads(await socket.recv())["type"] == "snapshot"
        tasks.append(asyncio.create_task(listen(socket, counts)))
    print("ready", flush=True)
    await asyncio.to_thread(sys.stdin.read)
    print(json.dumps(counts + Counter(dropped=sum(task.done() for task in tasks))))


if __name__ == "__main__":
    uvloop.run(main(*sys.argv[1:]))
