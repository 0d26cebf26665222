import os
import re
import socket

import httpx
import pytest

from app.cli import main
from core.reference.rulebooks.schema import shipped_rulebooks
from reporting.signing.keys import officer_name
from tests.support.processes import birzha, running
from tests.support.site import Reader


@pytest.fixture(params=["sqlite", "postgres"])
def environment(request):
    if request.param == "sqlite":
        return dict(os.environ)
    cluster = request.getfixturevalue("postgres")
    return os.environ | {"BIRZHA_DATABASE_URL": cluster.url(cluster.create())}


@pytest.mark.long
def test_a_real_exchange_is_empty_and_has_nothing_of_the_sandbox(tmp_path, environment):
    founded = birzha("init", "--data", tmp_path, "--name", "Real Exchange", env=environment)
    password = re.search(r"Password: (\S+)", founded.stdout)[1]
    with (
        running("serve", "--data", tmp_path, env=environment) as address,
        httpx.Client(base_url=address, trust_env=False, timeout=60) as client,
    ):
        reader = Reader(client)
        assert "wrong" in reader.send("/login", login="operator", password="sandbox-password").text
        desk = reader.send("/login", login="operator", password=password).text
        assert "Real Exchange" in desk
        assert (
            "sandbox" not in (desk + reader.get("/").text + client.get("/schema/openapi.json").text).lower()
        )
        for path in ("/sandbox/act-as", "/sandbox/skip", "/sandbox/tour"):
            assert (
                client.post(path, data=reader.hidden_fields("/desk") | {"login": "operator"}).status_code
                == 404
            )
        token = client.post(
            "/api/v1/tokens", json={"login": "operator", "password": password, "label": "x"}
        ).json()
        client.headers["Authorization"] = f"Bearer {token['token']}"
        assert client.get("/api/v1/sandbox/clock").status_code == 404
        assert client.post("/api/v1/sandbox/clock", json={"to": "2099-01-01T00:00:00Z"}).status_code == 404
        assert [user["login"] for user in client.get("/api/v1/users").json()["items"]] == ["operator"]
        assert client.get("/api/v1/members").json()["items"] == []
        assert birzha("audit", "--data", tmp_path, env=environment).returncode == 0
    assert not (tmp_path / "demo.json").exists()


def test_a_sandbox_is_not_served_as_a_real_exchange(sandbox_folder, capsys):
    assert main(["serve", "--data", str(sandbox_folder), "--port", "0"]) == 2
    assert "this is a sandbox" in capsys.readouterr().err


@pytest.mark.usefixtures("empty_database")
def test_a_folder_is_served_only_as_what_it_is(tmp_path, capsys):
    real = str(tmp_path / "real")
    assert main(["init", "--data", real]) == 0
    for arguments, cause in (
        (["init", "--data", real], "never overwritten"),
        (["demo", "--data", real, "--port", "0"], "this is a real exchange"),
        (["serve", "--data", str(tmp_path / "nothing"), "--port", "0"], "there is no exchange here"),
    ):
        assert main(arguments) == 2
        assert cause in capsys.readouterr().err
    with socket.create_server(("127.0.0.1", 0)) as busy:
        assert main(["serve", "--data", real, "--port", str(busy.getsockname()[1])]) == 2
    assert "cannot listen" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("--timezone", "Mars/Olympus"),
        ("--currency", "JPY"),
        ("--country", "XX"),
        ("--tax-id", "1"),
        ("--name", " "),
    ],
)
def test_a_bad_option_is_named_and_nothing_is_made(tmp_path, capsys, option, value):
    assert main(["init", "--data", str(tmp_path / "new"), option, value]) == 2
    assert capsys.readouterr().err.startswith(f"birzha: {option}: ")
    assert not (tmp_path / "new").exists()


def test_a_bad_rulebook_is_refused_by_file_and_key(tmp_path, capsys):
    rulebook = tmp_path / "ours.toml"
    rulebook.write_text(shipped_rulebooks()[0].replace("notice_working_days = 8", "notice_working_days = 0"))
    assert main(["init", "--data", str(tmp_path / "new"), "--rulebook", str(rulebook)]) == 2
    assert re.search(r"ours\.toml: .*procurement\.notice_working_days", capsys.readouterr().err)


def test_a_bad_setting_is_named_without_its_password(tmp_path, capsys, monkeypatch):
    for address in ("not an address", "mysql://user:hunter2@/exchange"):
        monkeypatch.setenv("BIRZHA_DATABASE_URL", address)
        assert main(["init", "--data", str(tmp_path)]) == 2
        assert (
            capsys.readouterr().err
            == "birzha: BIRZHA_DATABASE_URL: not the address of a PostgreSQL database\n"
        )
    monkeypatch.setenv("BIRZHA_COMMANDS_PER_SECOND", "many")
    assert main(["serve", "--data", str(tmp_path)]) == 2
    assert "BIRZHA_COMMANDS_PER_SECOND" in capsys.readouterr().err


@pytest.mark.rule("DOC-5")
def test_documents_stay_valid_after_the_key_is_replaced(sandbox_folder):
    assert main(["rotate-key", "--data", str(sandbox_folder), "--officer", "Next Officer"]) == 0
    assert officer_name(sandbox_folder / "keys") == "Next Officer"
    assert main(["audit", "--data", str(sandbox_folder)]) == 0
