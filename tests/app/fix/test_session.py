"""The session layer, after the test cases of the FIX standard. Their numbers are in the names."""

import random
import socket
from contextlib import suppress

import pytest

from app.fix import gateway, outbound
from app.fix.framing import Frames, TooLarge, framed, pairs_of
from app.fix.validation import fault_in
from core.reference.members.credentials import RevokeToken, list_tokens
from tests.support.fix import mutated, now, sealed
from tests.support.nodes import eventually
from tests.support.trading import WHEAT
from tests.support.world import ALPHA, BETA, OPERATOR

pytestmark = pytest.mark.rule("GEN-9")

AGAIN = "43=Y|122="


def test_1a_a_logon_is_answered_and_one_that_is_ahead_brings_a_resend_request(fix):
    assert fix.connect(ALPHA).log_on().pick("35 34 49 56 98 108") == "A 1 BIRZHA DESK 0 30"
    ahead = fix.logged_on(ALPHA, "OTHER", number=5)
    assert ahead.take().pick("35 34 7 16") == "2 2 1 0"
    ahead.send("4", "123=Y|36=5", number=1, header=AGAIN + now())
    assert ahead.rest("35") == []


@pytest.mark.rule("GEN-7")
def test_1b_to_1e_a_bad_first_message_ends_the_connection(fix):
    first, logon = fix.logged_on(ALPHA), f"98=0|108=30|554=token-of-{ALPHA.trader}|"
    for message in (
        sealed(f"35=A|34=2|49=DESK|52={now()}|56=BIRZHA|{logon}"),
        sealed(f"35=A|34=1|49=NEW|52={now()}|56=OTHER|{logon}"),
        sealed(f"35=A|34=1|49=NEW|52={now(-200)}|56=BIRZHA|{logon}"),
        sealed(f"35=A|34=1|49=NEW|52={now()}|56=BIRZHA|{logon}", begin="FIX.4.2"),
        sealed(f"35=A|34=1|49=NEW|52={now()}|56=BIRZHA|{logon}", length=40),
        sealed(f"35=0|34=1|49=NEW|52={now()}|56=BIRZHA|"),
    ):
        (client := fix.connect(ALPHA)).socket.sendall(message)
        assert client.take() is None
    fix.site.api(OPERATOR)
    for token in ("wrong", f"token-of-{OPERATOR}"):
        assert "trader's API token" in fix.connect(ALPHA, "NEW").log_on(token=token)["58"]
    assert (first.rest("35"), fix.logged_on(BETA).rest("35"), fix.world.count("fix_session")) == ([], [], 2)


def test_2b_messages_past_a_gap_wait_and_are_asked_for_once(fix):
    client = fix.logged_on(ALPHA).send("1", "112=late", number=4).send("1", "112=later", number=5)
    assert client.take().pick("35 7 16") == "2 2 0"
    client.send("1", "112=first").send("0").number = 6
    assert client.rest("112") == ["first", "late", "later"]


def test_2c_to_2g_a_low_number_ends_the_session_unless_it_is_a_sound_duplicate(fix):
    client = fix.logged_on(ALPHA).send("0").send("1", "112=x", number=2, header=AGAIN + now(-5))
    assert client.send("1", "112=x", number=2, header="43=Y").rest("35 45 371 373") == ["3 2 122 1"]
    assert client.send("0", number=2).until("35 58") == ["5 MsgSeqNum too low, expecting 4 but received 2"]
    other = fix.logged_on(BETA).send("0").send("0", number=2, header=AGAIN + now(10))
    assert (other.take().pick("35 373"), other.take()["35"], other.send("5").take()) == ("3 10", "5", None)


def test_2d_2m_2t_3b_garbled_messages_are_passed_over(fix):
    client, head = fix.logged_on(ALPHA), f"34=2|49=DESK|52={now()}|56=BIRZHA|"
    for garbled in (
        b"noise",
        sealed(f"35=1|{head}112=x|")[:-4] + b"256\x01",
        sealed(f"35=1|{head}112=x|", length=30),
        sealed(f"{head}35=1|112=x|"),
        sealed(f"35=1|{head}1garbled2=x|"),
        # One that claims to be longer takes the next with it.
        sealed(f"35=1|{head}112=x|", length=80) + sealed(f"35=1|{head}112=y|"),
    ):
        client.socket.sendall(garbled)
    for byte in client.message("1", "112=in pieces"):
        client.socket.sendall(bytes([byte]))
    assert client.rest("35 34 112") == ["0 2 in pieces"]


@pytest.mark.parametrize(
    ("head", "begin", "expected"),
    [
        ("49=DESK|52={now}|56=BIRZHA", "FIX.4.1", ["5 -"]),
        ("49=OTHER|52={now}|56=BIRZHA", "FIX.4.4", ["3 9", "5 -"]),
        ("49=DESK|52={old}|56=BIRZHA", "FIX.4.4", ["3 10", "5 -"]),
    ],
    ids=["2i", "2k", "2o"],
)
def test_a_wrong_version_name_or_time_ends_the_session(fix, head, begin, expected):
    client = fix.logged_on(ALPHA)
    client.socket.sendall(sealed(f"35=0|34=2|{head.format(now=now(), old=now(-122))}|", begin))
    assert [client.take().pick("35 373") for _message in expected] == expected
    assert client.send("5", number=3).take() is None


def test_2q_2r_14_each_fault_has_its_standard_reason_and_uses_up_its_number(fix):
    client, order = fix.logged_on(ALPHA), f"11=A|55={WHEAT}|54=1|60={now()}|40=2"
    for kind, body, expected in (
        ("*", "", "3 11 -"),
        ("0", "999=HI", "3 0 999"),
        ("0", "-1=HI", "3 0 -1"),
        ("0", "5000=HI", "3 0 5000"),
        ("D", order.removeprefix("11=A|"), "3 1 11"),
        ("0", "55=MSFT", "3 2 55"),
        ("0", "112=", "3 4 112"),
        ("D", f"{order}|21=4", "3 5 21"),
        ("D", order.replace("11=A", "11=\0"), "3 5 11"),
        ("D", f"{order}|38=+200.00", "3 6 38"),
        ("D", f"{order}|126=20040415", "3 6 126"),
        ("D", f"{order}|40=1", "3 13 40"),
        ("D", f"{order}|50=LATE", "3 14 50"),
        ("D", f"{order}|386=3|336=A|336=B", "3 16 386"),
        ("d", "320=1|555=0", "j - -"),
    ):
        reply = client.send(kind, body).take()
        assert (reply.pick("35 373 371"), reply.pick("45 372")) == (expected, f"{client.number - 1} {kind}")
    assert client.send("0", "55=X", header="115=FOR|116=SUB").take().pick("128 129") == "FOR SUB"
    assert client.send("3", "45=1").rest("35") == []


def test_4a_6_silence_brings_a_heartbeat_a_test_request_and_the_end(fix):
    assert fix.logged_on(ALPHA, interval=1).until("35") in (["0", "1"], ["1"])


def test_8_a_resend_has_the_reports_and_fills_the_gaps_between_them(fix):
    client = (
        fix.logged_on(ALPHA).order("A", 1, 1, 99).send("1", "112=x").send("1", "112=y").order("B", 1, 1, 98)
    )
    first = client.rest("34 11 17")
    again = client.send("2", "7=1|16=0").rest("35 34 43 36 11 17")
    exec_ids = [first[place].split()[-1] for place in (0, 3)]
    assert again == [
        "4 1 Y 2 - -",
        f"8 2 Y - A {exec_ids[0]}",
        "4 3 Y 5 - -",
        f"8 5 Y - B {exec_ids[1]}",
        "4 6 Y 7 - -",
    ]
    assert client.send("2", "7=3|16=3").rest("35 34 36") == ["4 3 4"]
    # Case 20: a request from past a gap is answered, and the gap is asked for.
    client.send("2", "7=2|16=2", number=client.number + 2)
    assert [client.take().pick("35 11") for _ in "12"] == ["8 A", "2 -"]


def test_10_11_sequence_resets_go_forward_only(fix):
    client = fix.logged_on(ALPHA).send("4", "123=Y|36=20")
    client.send("4", "123=Y|36=30", number=1, header=AGAIN + now()).send("4", "36=25", number=0).number = 25
    assert client.send("4", "36=25", number=0).send("4", "36=3", number=0).rest("35 373") == ["3 5"]
    assert client.send("4", "123=Y|36=99", number=1).until("35") == ["5"]


def test_13b_numbers_last_until_a_logon_resets_them(fix):
    assert fix.logged_on(ALPHA).order("A", 1, 1, 99).send("5").until("35 34") == ["8 2", "5 3"]
    assert fix.connect(ALPHA).log_on().pick("35 34 58") == "5 4 MsgSeqNum too low, expecting 4 but received 1"
    client = fix.connect(ALPHA, number=4)
    assert (client.log_on().pick("35 34"), client.rest("35")) == ("A 5", [])
    client.number = 1
    assert (client.log_on("141=Y").pick("35 34 141"), client.send("2", "7=1|16=0").rest("35 36")) == (
        "A 1 Y",
        ["4 2"],
    )
    assert client.log_on().pick("35 58") == "5 The session is logged on already"


@pytest.mark.rule("MEM-3")
def test_a_revoked_token_ends_the_session(fix):
    client = fix.logged_on(ALPHA)
    fix.world.do(ALPHA.trader, RevokeToken(fix.world.ask(ALPHA.trader, list_tokens)[0].id))
    assert client.until("35 58") == ["5 The token is no longer valid"]


def test_the_limits_on_size_on_the_time_to_log_on_and_on_a_slow_reader(fix, monkeypatch):
    assert fix.logged_on(ALPHA).send("1", "112=" + "x" * 8100).take()["35"] == "0"
    assert "at most 8192" in fix.logged_on(BETA).send("1", "112=" + "x" * 8192).take()["58"]
    monkeypatch.setattr(outbound, "LARGEST_BACKLOG_BYTES", 100_000)
    slow = fix.logged_on(ALPHA, "SLOW")
    slow.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    with suppress(ConnectionError):
        for _request in range(2000):
            slow.send("1", "112=" + "x" * 8000)
    eventually(
        lambda: fix.world.sql("SELECT id FROM fix_session WHERE comp_id = 'SLOW' AND connection IS NULL")
    )
    monkeypatch.setattr(gateway, "LOGON_SECONDS", 0)
    assert fix.connect(ALPHA).take() is None


BODIES = (
    f"D|11=A|1={ALPHA.account}|55={WHEAT}|54=1|60=20260316-05:00:00|38=1|40=4|44=99|99=101|453=1|448=X|447=D",
    f"G|11=B|41=A|55={WHEAT}|54=1|60=20260316-05:00:00|38=2|40=2|44=99",
    f"V|262=M|263=1|264=0|267=2|269=0|269=1|146=1|55={WHEAT}",
    f"e|324=S|55={WHEAT}|263=1",
    "g|335=T|336=commodities|263=1",
    "q|11=C|530=7|60=20260316-05:00:00",
    "AF|584=S|585=7",
    "x|320=L|559=0|55=X",
    "2|7=1|16=0",
    "4|123=Y|36=9",
)


def test_the_checksum_is_the_sum_of_the_bytes_at_every_length():
    for length in range(600):
        message = framed("0", "X", 1, "", f"58={'ÿ' * length}\x01")
        assert int(message[-4:-1]) == sum(message[:-7]) % 256
        assert pairs_of(message)[-1] == ["58", "ÿ" * length]


def fuzzed(chance, number):
    kind, _bar, body = chance.choice(BODIES).partition("|")
    return mutated(chance, f"35={kind}|34={number}|49=DESK|52={now()}|56=BIRZHA|{body}|")


def test_no_input_makes_the_parser_raise_or_stick():
    chance, frames, sound = random.Random(1), Frames(), 0
    for _round in range(5000):
        data = bytearray(fuzzed(chance, 2))
        if chance.random() < 0.3:
            data[chance.randrange(len(data))] = chance.randrange(256)
        frames.add(bytes(data[: chance.choice((None, None, None, 40))]))
        try:
            while (frame := frames.next()) is not None:
                sound += (pairs := pairs_of(frame)) is not None and fault_in(pairs) is None
        except TooLarge:
            frames = Frames()
    assert sound > 0


def test_no_message_makes_the_gateway_or_the_writer_fail(fix):
    chance = random.Random(2)
    for _connection in range(40):
        client = fix.logged_on(ALPHA, more="141=Y")
        flow = (client.message("4", f"36={number}") + fuzzed(chance, number) for number in range(2, 12))
        client.socket.sendall(b"".join(flow) + client.message("5"))
        client.until("35", lambda message: message["35"] == "5")
        client.socket.close()
        eventually(lambda: fix.world.sql("SELECT id FROM fix_session WHERE connection IS NULL"))
    assert fix.world.exchange.audit() == []
