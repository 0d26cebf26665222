"""The session layer's rules for what comes in after a Logon: numbers, gaps, duplicates and rejects.

It has no socket and no writer. What it decides goes to a `Listener`, in order.
"""

import time
from typing import Protocol

from app.fix.framing import BEGIN_STRING, EXCHANGE, Pairs, body_of
from app.fix.orders import Fields
from app.fix.validation import TEXTS, Fault, Reason, fault_in, unix_time

CLOCK_TOLERANCE_SECONDS = 120
MOST_AHEAD = 1000
"""Messages past a gap that are kept. Later ones come again with the resend."""
_REVERSED = {"115": 128, "116": 129, "144": 145, "128": 115, "129": 116, "145": 144}


class Listener(Protocol):
    def reply(self, kind: str, body: str) -> None: ...

    def log_out(self, text: str = "", *, awaits_reply: bool = True) -> None: ...

    def resend(self, first: int, last: int) -> None: ...

    def start_anew(self, logon: Fields) -> None: ...

    def take(self, kind: str, fields: Fields, pairs: Pairs) -> None:
        """An application message."""


def is_timely(fields: Fields) -> bool:
    return abs((unix_time(fields["52"]) or 0) - time.time()) <= CLOCK_TOLERANCE_SECONDS


def routed_back(fields: Fields) -> str:
    """The header's fields that take an answer to whom the message came for."""
    return body_of(*((tag, fields.get(own)) for own, tag in _REVERSED.items()))


class Inbound:
    def __init__(self, listener: Listener, comp_id: str, expected: int) -> None:
        self.expected = expected
        self._listener = listener
        self._comp_id = comp_id
        self._ahead: dict[int, Pairs | None] = {}
        """None for one that has been acted on, and only needs counting."""
        self._asked_up_to = 0

    def count(self, number: int) -> None:
        """A message that is acted on whatever its number, such as a Logon."""
        if number == self.expected:
            self.expected += 1
        elif number > self.expected:
            self._keep(number, None)

    def count_if_plain(self, fields: Fields) -> bool:
        """For a request that is well formed and no repeat. False if it needs `receive` after all."""
        is_plain = (
            int(fields["34"]) == self.expected
            and not self._ahead
            and fields["49"] == self._comp_id
            and fields["56"] == EXCHANGE
            and is_timely(fields)
        )
        self.expected += is_plain
        return is_plain

    def receive(self, pairs: Pairs) -> None:
        self._examine(pairs, is_fresh=True)
        while self._ahead and self.expected in self._ahead:
            if (kept := self._ahead.pop(self.expected)) is None:
                self.expected += 1
            else:
                self._examine(kept, is_fresh=False)

    def _examine(self, pairs: Pairs, *, is_fresh: bool) -> None:
        fields: Fields = dict(pairs)
        kind = pairs[2][1]
        if pairs[0][1] != BEGIN_STRING:
            self._listener.log_out("Incorrect BeginString")
        elif fault := fault_in(pairs):
            self._reject(fields, fault)
            if fault.tag == "34" and fault.reason is not Reason.OUT_OF_ORDER:
                self._listener.log_out("MsgSeqNum is missing or unreadable", awaits_reply=False)
        elif is_fresh and not is_timely(fields):
            self._reject(fields, Fault(Reason.SENDING_TIME), ends=True)
        elif fields["49"] != self._comp_id or fields["56"] != EXCHANGE:
            self._reject(fields, Fault(Reason.COMP_ID), ends=True)
        elif kind in ("A", "5", "2") or (kind == "4" and fields.get("123") != "Y"):
            self._out_of_turn(kind, fields)
        elif (number := int(fields["34"])) > self.expected:
            self._keep(number, pairs)
        elif number < self.expected:
            self._too_low(kind, fields)
        elif "43" not in fields or self._is_sound_repeat(kind, fields):
            self._in_turn(kind, fields, pairs)

    def _out_of_turn(self, kind: str, fields: Fields) -> None:
        number = int(fields["34"])
        if kind == "4":
            self._skip_to(fields)
        elif kind == "2":
            self.expected += number == self.expected
            self._listener.resend(max(int(fields["7"]), 1), int(fields["16"]))
            if number > self.expected:
                self._keep(number, None)
        elif kind == "A" and fields.get("141") == "Y" and number == 1:
            self.expected, self._ahead, self._asked_up_to = 2, {}, 0
            self._listener.start_anew(fields)
        else:
            self.expected += number == self.expected
            self._listener.log_out(
                "The session is logged on already" if kind == "A" else "", awaits_reply=False
            )

    def _in_turn(self, kind: str, fields: Fields, pairs: Pairs) -> None:
        if kind == "4":
            self._skip_to(fields)
            return
        self.expected += 1
        if kind == "1":
            self._listener.reply("0", body_of((112, fields["112"])))
        elif kind not in ("0", "3", "j"):
            self._listener.take(kind, fields, pairs)

    def _skip_to(self, fields: Fields) -> None:
        if (number := int(fields["36"])) < self.expected:
            self._reject(fields, Fault(Reason.WRONG_VALUE))
            return
        self.expected = number
        self._ahead = {kept: pairs for kept, pairs in self._ahead.items() if kept >= number}

    def _keep(self, number: int, pairs: Pairs | None) -> None:
        if len(self._ahead) < MOST_AHEAD:
            self._ahead[number] = pairs
        if self._asked_up_to < self.expected:
            self._asked_up_to = number - 1
            self._listener.reply("2", body_of((7, self.expected), (16, 0)))

    def _too_low(self, kind: str, fields: Fields) -> None:
        if fields.get("43") == "Y":
            self._is_sound_repeat(kind, fields)
        else:
            self._listener.log_out(too_low(self.expected, int(fields["34"])), awaits_reply=False)

    def _is_sound_repeat(self, kind: str, fields: Fields) -> bool:
        if kind == "4" or fields["43"] != "Y":
            return True
        if "122" not in fields:
            self._reject(fields, Fault(Reason.TAG_MISSING, "122"))
            return False
        if is_later := (unix_time(fields["122"]) or 0) > (unix_time(fields["52"]) or 0):
            self._reject(fields, Fault(Reason.SENDING_TIME), ends=True)
        return not is_later

    def _reject(self, fields: Fields, fault: Fault, *, ends: bool = False) -> None:
        kind, stated = fields["35"], fields.get("34", "")
        number = int(stated) if stated.isascii() and stated.isdigit() and len(stated) < 19 else 0
        self.expected += number == self.expected and kind not in ("A", "4")
        about = (
            (45, number),
            (58, TEXTS[fault.reason]),
            (371, fault.tag),
            (372, kind),
            (373, int(fault.reason)),
        )
        self._listener.reply("3", routed_back(fields) + body_of(*about))
        if ends:
            self._listener.log_out()


def too_low(expected: int, received: int) -> str:
    return f"MsgSeqNum too low, expecting {expected} but received {received}"
