import shutil
import subprocess

import pytest
import yaml

from tests.support.messages import ROOT


def test_compose_reads_the_file_and_passes_every_setting_on(tmp_path):
    if not shutil.which("docker-compose"):
        pytest.skip("docker-compose is not installed")
    folder = shutil.copytree(ROOT / "deploy", tmp_path / "deploy")
    (folder / ".env").write_text("DATABASE_PASSWORD=secret\nPUBLIC_URL=https://exchange.example\n")
    example = (folder / "birzha.env.example").read_text().splitlines()
    names = [line.removeprefix("# ").partition("=")[0] for line in example if line.startswith("# BIRZHA_")]
    (folder / "birzha.env").write_text("".join(f"{name}=set\n" for name in names))
    done = subprocess.run(
        ["docker-compose", "-f", "compose.yaml", "config"], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    services = yaml.safe_load(done.stdout)["services"]
    assert {"BIRZHA_SMTP_URL", "BIRZHA_REGULATOR_URL", "BIRZHA_SETTLEMENT_URL", "BIRZHA_KEY_PASSWORD"} <= set(
        names
    )
    for name in ("birzha-1", "birzha-2"):
        assert {services[name]["environment"][one] for one in names} == {"set"}
        assert services[name]["networks"]["default"]["ipv4_address"] in str(services["proxy"]["extra_hosts"])
