import json

import pytest

from app.cli import main
from tests.support.securities import PRIVATE, admit, announce, bid
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR, at

EXAMPLE = "bid;price;quantity\nA;98,50;300\nB;98,40;250\n"
EXAMPLE += "C;98,30;200\nD;98,30;100\nE;98,30;100\nF;98,10;500\nN1;;150\n"


@pytest.fixture
def recompute(capsys, tmp_path):
    def run(content, options):
        (file := tmp_path / "bids").write_bytes(content)
        status, output = main(["recompute", "placement", str(file), *options.split()]), capsys.readouterr()
        return status, [tuple(json.loads(line).values()) for line in output.out.splitlines()], output.err

    return run


@pytest.mark.rule("PLC-6", "PLC-7")
def test_the_worked_examples(recompute):
    status, lines, errors = recompute(
        f"{EXAMPLE}N2;;100\nG;99;-5\nИтого;589,9;1700\n".encode(), "--volume 1000 --quota 200"
    )
    assert (status, lines[2:]) == (
        0,
        [
            ("C", "125", "98.30"),
            ("D", "63", "98.30"),
            ("E", "62", "98.30"),
            ("N1", "120", "98.4063"),
            ("N2", "80", "98.4063"),
        ],
    )
    assert "At line 10, column “quantity”: The bid G does not count." in errors
    assert recompute(EXAMPLE.encode(), "--volume 1000 --quota 200 --rollover")[1][-2:] == [
        ("E", "75", "98.30"),
        ("N1", "150", "98.40"),
    ]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (EXAMPLE, "--volume 10 --quota 11", "--quota"),
        (EXAMPLE, "--volume NaN", "--volume"),
        ("bid,price,quantity\nA,x,1\n", "--volume 1", "line 2"),
    ],
)
def test_bad_input(recompute, content, options, cause):
    status, lines, errors = recompute(content.encode(), options)
    assert (status, lines, cause in errors) == (2, [], True)


@pytest.mark.rule("PLC-6", "PUB-4")
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_exported_register_gives_the_published_allotment(site, recompute, kind):
    admit(world := site.world, "bond", PRIVATE, holders={BUYER: 1000})
    placement = announce(world, quota=300, lot=5, delegated=True)
    bid(world, placement, ALPHA, ("99.123456", 335), ("98.125", 400))
    bid(world, placement, BETA, ("98.125", 255))
    bid(world, placement, GAMMA, (None, None, "123456.78"))
    bid(world, placement, BETA, (None, 50))
    register = f"/public/placements/{placement}/register?format={kind}"
    assert site.api().get(register).status_code == 404
    world.move_to(at("2026-03-19 10:30"))
    options = site.api().get(f"/public/placements/{placement}").json()["recompute"]
    published = site.api(OPERATOR).get(f"/placements/{placement}").json()["bids"]
    status, lines, errors = recompute(site.api().get(register).content, options)
    assert (status, [line[1:] for line in lines], errors) == (
        0,
        [(one["allotted"], one["allotted_price"]) for one in published],
        "",
    )


@pytest.mark.rule("PLC-3")
def test_a_sum_of_money_goes_with_no_price_and_no_quantity(recompute):
    register = b"bid,price,quantity,amount\nA,99,10,\nB,99,,500\nC,,10,500\n"
    status, lines, errors = recompute(register, "--volume 100")
    assert (status, lines, errors.count("a sum of money alone")) == (0, [("A", "10", "99.00")], 2)
