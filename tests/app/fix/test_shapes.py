"""The short cut for requests must never be told from the long way."""

import random

import pytest

from app.fix import shapes
from app.fix.framing import pairs_of
from app.fix.inbound import Inbound
from app.fix.shapes import Shapes
from app.fix.validation import Fault, Reason, fault_in
from tests.support.fix import mutated, now, sealed
from tests.support.trading import WHEAT
from tests.support.world import ALPHA

pytestmark = pytest.mark.rule("GEN-9")

HEAD = "34=2|49=DESK|52=20260316-05:00:00.123|56=BIRZHA|"
REQUESTS = (
    f"35=D|{HEAD}11=A|1=X|55={WHEAT}|54=1|60=20260316-05:00:00|38=1|40=4|44=99.5|99=101|59=0|58=a=b|",
    f"35=F|{HEAD}97=Y|11=B|41=A|55={WHEAT}|54=2|60=20260316-05:00:00|",
    f"35=AF|{HEAD}584=S|585=7|",
)
VALUES = ("", "0", "-1", ".5", "1.", "9" * 25, "Y", "y", "12", "\n", "\xff", "²", "x" * 64, "x" * 65, "1=1")
TIMES = ("20260230-05:00:00", "20260316-23:59:60", "20260316-24:00:00", "20260316-05:00:00.1234567890")


@pytest.fixture(autouse=True)
def learning_at_once(monkeypatch):
    monkeypatch.setattr(shapes, "LEARNS_EVERY", 1)


def changed(chance, rest):
    fields = rest.split("|")[:-1]
    place = chance.randrange(1, len(fields))
    fields[place] = f"{fields[place].partition('=')[0]}={chance.choice((*VALUES, *TIMES))}"
    rest = "".join(f"{field}|" for field in fields)
    frame = bytearray(sealed(rest, length=len(rest) + chance.choice((0,) * 8 + (1, -1))))
    if chance.random() < 0.1:
        frame[chance.randrange(len(frame))] = chance.randrange(256)
    return bytes(frame)


def test_it_takes_exactly_the_messages_of_its_shapes_in_which_the_long_way_finds_no_fault():
    chance, known, taken, layouts = random.Random(1), Shapes(), 0, []
    for request in REQUESTS:
        assert known.fields_of(sealed(request)) is None
        known.note(pairs := pairs_of(sealed(request)))
        layouts.append((pairs[2][1], [tag for tag, _value in pairs]))
    for _round in range(10_000):
        frame = chance.choice((changed, changed, mutated))(chance, chance.choice(REQUESTS))
        fields, pairs = known.fields_of(frame), pairs_of(frame)
        if fields is not None:
            taken += 1
            assert fields == dict(pairs[2:])
            assert fault_in(pairs) in (None, Fault(Reason.WRONG_FORMAT, "52"))
        elif pairs and (pairs[2][1], [tag for tag, _value in pairs]) in layouts:
            assert fault_in(pairs) is not None, frame
    assert 1000 < taken < 5000


@pytest.mark.parametrize(
    "more", ["43=Y|122=20260316-05:00:00|11=A|", "11=A|453=1|448=X|447=D|", "11=A|11=A|"]
)
def test_a_repeat_a_group_and_a_faulty_layout_always_go_the_long_way(more):
    frame, known = sealed(f"35=H|{HEAD}{more}55={WHEAT}|54=1|"), Shapes()
    known.note(pairs_of(frame))
    assert known.fields_of(frame) is None


@pytest.mark.parametrize(
    ("header", "answers"),
    [
        ("34=3|49=DESK|52={now}|56=BIRZHA", ["8 B -", "8 C -"]),
        ("34=4|49=DESK|52={now}|56=BIRZHA", ["2 - -", "8 C -", "8 B -"]),
        ("34=2|49=DESK|52={now}|56=BIRZHA", ["5 - -"]),
        ("34=3|49=OTHER|52={now}|56=BIRZHA", ["3 - 9", "5 - -"]),
        ("34=3|49=DESK|52={now}|56=OTHER", ["3 - 9", "5 - -"]),
        ("34=3|49=DESK|52=20200101-00:00:00|56=BIRZHA", ["3 - 10", "5 - -"]),
        ("34=3|49=DESK|52=20261301-00:00:00|56=BIRZHA", ["3 - 6", "8 C -"]),
    ],
)
def test_the_sessions_rules_hold_for_a_known_shape(fix, monkeypatch, header, answers):
    asked, count_if_plain = [], Inbound.count_if_plain
    monkeypatch.setattr(Inbound, "count_if_plain", lambda *given: asked.append(1) or count_if_plain(*given))
    client = fix.logged_on(ALPHA).order("A", 1, 1, 99)
    assert (client.take()["11"], asked) == ("A", [])
    body = f"11=B|1={ALPHA.account}|55={WHEAT}|54=1|60={now()}|38=1|40=2|44=99|"
    client.socket.sendall(sealed(f"35=D|{header.format(now=now())}|{body}"))
    client.order("C", 1, 1, 99, number=3 if "34=4" in header else 4)
    assert [client.take().pick("35 11 373") for _answer in answers] == answers
    assert (bool(asked), fix.world.count("book_order")) == (True, 1 + sum(one[0] == "8" for one in answers))
