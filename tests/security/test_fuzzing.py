"""Generated requests, and damaged files: each gets a result or a clear refusal."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.cli import main
from auctions.book.basket import read_basket
from clearing.bank.formats.reading import read_bank_file
from clearing.settlement.balances import read_balances
from core.base.refusal import Refusal
from core.base.sheets.writing import write_xlsx
from core.reference.members.client_files import read_clients
from core.reference.rulebooks.schema import parse_rulebook, rulebook_source, shipped_rulebooks
from reporting.signing.parties import read_certificate
from tests.support.bank import entry, one_c
from tests.support.outsiders import identity
from tests.support.world import OPERATOR

BASKET = b"account,instrument,side,type,price,quantity\nALFA-0001,WHEAT,buy,limit,100.50,3\n"
HEADER, LINE = (line.split(",") for line in BASKET.decode().split())
TROUBLE = (
    b"",
    b"\x00",
    b"\xff\xfe",
    b'"',
    b";",
    b",",
    b"\n",
    b"-",
    b"9" * 40,
    b"1e999999",
    b"NaN",
    b"<",
    b"[",
    b"=",
    b"0000-00-00",
)
READERS = {
    "basket": (read_basket, BASKET),
    "workbook": (read_basket, write_xlsx(HEADER, [LINE])),
    "clients": (
        lambda data: read_clients(data, "KZ"),
        "Наименование;БИН;Адрес\nТОО;90840000906;Алматы\n".encode(),
    ),
    "balances": (read_balances, b"account,asset,amount\nALFA-0001,KZT,100.50\n"),
    "1c": (read_bank_file, one_c(entry("500.00", "For ALFA-0001"))),
    "statement": (read_bank_file, b"date,amount,purpose\n2026-03-16,100.50,For ALFA-0001\n"),
    "rulebook": (lambda data: parse_rulebook(rulebook_source(data)), shipped_rulebooks()[0].encode()),
    "certificate": (read_certificate, identity("Anybody").pem),
}


@st.composite
def damaged(draw, sample):
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(sample)))
        sample = (
            sample[:start]
            + draw(st.sampled_from(TROUBLE) | st.binary(max_size=6))
            + sample[start + draw(st.integers(0, 12)) :]
        )
    return sample


def survives(read, sample):
    read(sample)

    @settings(max_examples=150)
    @given(damaged(sample))
    def check(content):
        try:
            read(content)
        except Refusal as refusal:
            assert str(refusal).strip()

    check()


@pytest.mark.parametrize("kind", READERS)
def test_a_damaged_file_is_read_or_refused(kind):
    survives(*READERS[kind])


@pytest.mark.parametrize("kind", ["mt940", "camt053"])
def test_a_damaged_real_statement_is_read_or_refused(reference_data, kind):
    survives(
        read_bank_file,
        min(
            (path.read_bytes() for path in (reference_data / "bank" / kind).iterdir() if path.is_file()),
            key=len,
        ),
    )


@pytest.mark.parametrize(
    ("kind", "sample", "options"),
    [
        (
            "auction",
            b"auction,start_price,bidder,time,price\nA,100,B1,2026-03-16T10:00,90\nA,100,B2,2026-03-16T10:01,80\n",
            [],
        ),
        (
            "book",
            b"order,action,side,type,price,quantity\n1,new,buy,limit,10,5\n2,new,sell,ioc,10,2\n1,reduce,,,,1\n",
            [],
        ),
        ("placement", b"bid,price,quantity\na,99.5,10\nb,,5\n", ["--volume", "12", "--quota", "3"]),
    ],
)
def test_a_damaged_register_is_recomputed_or_refused(tmp_path, kind, sample, options):
    def recompute(content):
        (file := tmp_path / "register.csv").write_bytes(content)
        assert main(["recompute", kind, str(file), *options]) in ((0,) if content == sample else (0, 2))

    survives(recompute, sample)


def test_nesting_beyond_a_schema_is_refused_however_deep(site):
    for depth in (3, 200_000):
        assert (
            site.api(OPERATOR)
            .post("/members", content=b'{"details":' + b"[" * depth + b"]" * depth + b"}")
            .status_code
            == 400
        )


@pytest.mark.long
@pytest.mark.parametrize("who", [OPERATOR, "clearing", "alfa.trader"])
def test_schemathesis_finds_no_server_error(sandbox_site, tmp_path, who):
    command = [
        *(
            Path(sys.executable).with_name("schemathesis"),
            "run",
            f"{sandbox_site.address}/schema/openapi.json",
        ),
        *(
            "--checks",
            "not_a_server_error",
            "--phases",
            "fuzzing",
            "--seed",
            "1",
            "--suppress-health-check",
            "all",
        ),
        *("--max-examples", os.environ.get("BIRZHA_FUZZ_EXAMPLES", "3"), "--generation-database", "none"),
        *("--header", f"Authorization: {sandbox_site.api(who).headers['authorization']}"),
        # A stream never ends, and the others would end the caller's own access.
        *("--exclude-path-regex", "/room/feed|/tokens/"),
    ]
    done = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, env=os.environ | {"NO_PROXY": "*"}
    )
    assert done.returncode == 0, done.stdout[-8000:]
