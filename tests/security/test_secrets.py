import os
import shutil
from types import SimpleNamespace

import pytest

from app.service.folder import DataFolder
from app.service.limits import Limits
from tests.support.processes import birzha, running
from tests.support.site import served
from tests.support.world import ALPHA, BETA, OPERATOR

PASSWORD = "an unmistakable password"


@pytest.mark.rule("DOC-5")
@pytest.mark.long
@pytest.mark.usefixtures("empty_database")
def test_keys_are_encrypted_and_open_only_with_their_passphrase(tmp_path):
    data, vault = tmp_path / "data", tmp_path / "vault"
    birzha("init", "--data", data)
    assert all(
        b"BEGIN ENCRYPTED PRIVATE KEY" in (data / "keys" / name).read_bytes()
        for name in ("ca.key", "signer.pem")
    )
    assert DataFolder(data).site_secret() not in (data / "keys" / "site.secret").read_text()
    shutil.move(data / "passphrase", vault)
    for _fault in ("missing", "wrong"):
        refused = birzha("serve", "--data", data, "--port", 0)
        assert (refused.returncode, "BIRZHA_PASSPHRASE_FILE" in refused.stderr) == (2, True)
        (data / "passphrase").write_text("x" * 40)
    with running("serve", "--data", data, env=os.environ | {"BIRZHA_PASSPHRASE_FILE": str(vault)}):
        pass
    assert birzha("reset-login", "--data", data, OPERATOR).stdout.startswith("Password: ")


def test_no_secret_reaches_the_log_or_the_journal(site, caplog):
    world, reader = site.world, site.reader()
    caplog.set_level("INFO", "birzha")
    site.api(OPERATOR).post(f"/users/{world.id_of(ALPHA.trader)}/password", json={"password": PASSWORD})
    reader.send("/login", login=ALPHA.trader, password=PASSWORD)
    token = reader.send("/profile/tokens/new", label="Robot").text.split('class="whole">')[1].split("<")[0]
    stored = [digest for (digest,) in world.sql("SELECT digest FROM credential")] + [
        world.user(ALPHA.trader).password_hash
    ]
    world.sql("ALTER TABLE credential RENAME TO out_of_reach")
    assert site.api().get("/me", headers={"Authorization": f"Bearer {token}"}).status_code >= 500
    assert reader.send("/login", login=ALPHA.trader, password=PASSWORD).status_code >= 500
    world.sql("ALTER TABLE out_of_reach RENAME TO credential")
    told = caplog.text + str(world.sql("SELECT * FROM journal"))
    assert "POST /login" in told
    assert [
        secret for secret in (PASSWORD, token, *reader.client.cookies.values(), *stored) if secret in told
    ] == []


def test_a_members_users_share_its_limits(one_world, monkeypatch):
    monkeypatch.setattr("app.service.limits.time", SimpleNamespace(monotonic=lambda: 1.0))
    with served(one_world, Limits(requests_per_second=2)) as site:
        asked = (ALPHA.trader, ALPHA.admin, ALPHA.client, BETA.trader)
        assert [site.api(who).get("/me").status_code for who in asked] == [200, 200, 429, 200]
