"""The manual's examples run, and its links and rule ids lead somewhere."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from tests.support.messages import PACKAGES, ROOT
from tests.support.processes import running
from tests.support.site import Reader

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", Path(ROOT, page).read_text(), re.DOTALL)


@pytest.fixture
def sandbox(sandbox_folder):
    stated = json.loads((sandbox_folder / "demo.json").read_text())
    with (
        running("demo", "--data", sandbox_folder, "--no-bots") as address,
        httpx.Client(base_url=address, trust_env=False, timeout=60) as client,
    ):
        yield address, stated, client


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_every_link_leads_to_a_file_and_a_heading():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            assert not anchor or anchor in anchors(target), (page.name, path, anchor)


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []


def test_every_rule_that_the_code_cites_is_on_the_page_that_errors_lead_to(site):
    sources = (
        path.read_text() for package in (*PACKAGES, "tests") for path in (ROOT / package).rglob("*.py")
    )
    cited = {
        rule
        for source in sources
        for line in re.findall(r"\brule[=(].*", source)
        for rule in re.findall(r'"([A-Z]+-\d\d?)"', line)
    }
    assert len(cited) > 100
    assert cited <= set(re.findall(r'<tr id="(.*?)"', site.reader().get("/rules").text))


@pytest.mark.long
def test_the_http_examples_run_against_the_sandbox(sandbox, tmp_path):
    if not shutil.which("curl"):
        pytest.skip("curl is not installed")
    address, stated, client = sandbox
    client.post("/sandbox/act-as", data=Reader(client).hidden_fields("/") | {"login": "operator"})
    (tmp_path / "statement.txt").write_bytes(client.get("/bank/statements/sample").content)
    (tmp_path / ".curlrc").write_text('fail-with-body\nsilent\nnoproxy = "*"\n')
    answers = {}
    for page in PAGES:
        token = stated["operator"] if page.name == "bank.md" else stated["traders"][0]["token"]
        for script in (one for one in blocks(page, "sh") if "curl" in one):
            done = subprocess.run(
                ["bash", "-ec", script.replace("http://127.0.0.1:8000", address)],
                env=os.environ | {"TOKEN": token, "CURL_HOME": str(tmp_path)},
                cwd=tmp_path,
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, (script, done.stdout)
            answers[page.name] = done.stdout
    assert set(answers) == {"api.md", "bank.md", "trading-api.md"}
    shown = json.loads(blocks("docs/trading-api.md", "json")[0])
    assert json.loads(answers["trading-api.md"]).keys() == shown.keys()

    [program] = blocks("docs/trading-api.md", "python")
    command = [sys.executable, "-uc", program.replace("http://", "").replace("127.0.0.1:8000", address[7:])]
    settings = os.environ | {"TOKEN": token, "no_proxy": "*"}
    with subprocess.Popen(command, env=settings, stdout=subprocess.PIPE, text=True) as reading:
        best = reading.stdout.readline().strip()
        reading.kill()
    depth = client.get(
        "/api/v1/instruments/WHEAT3/depth", headers={"Authorization": f"Bearer {token}"}
    ).json()
    assert best == depth["bids"][0][0]


@pytest.mark.long
def test_the_example_bot_trades_and_leaves_no_order_behind(sandbox, sandbox_folder):
    address, stated, client = sandbox
    other = stated["traders"][1]
    client.headers["Authorization"] = f"Bearer {other['token']}"
    sale = {
        "account": other["account"],
        "instrument": "TEST",
        "side": "sell",
        "price": "99980",
        "quantity": "1",
    }
    client.post("/api/v1/orders", json=sale).raise_for_status()
    command = [sys.executable, ROOT / "examples/bot.py", sandbox_folder / "demo.json", "--address", address]
    done = subprocess.run([*command, "--rounds", "2"], capture_output=True, text=True, check=True)
    assert done.stdout == "buy 1 at 99980.00\n"
    depth = client.get("/api/v1/instruments/TEST/depth").json()
    assert (depth["bids"], depth["asks"]) == ([], [])
