"""Installed away from the checkout, the package has all that it needs."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import httpx
import pytest

from tests.support.messages import PACKAGES, ROOT
from tests.support.processes import running, when_ready

PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")
OFFLINE = ("--no-deps", "--no-index", "--no-build-isolation")


def call(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


@pytest.fixture
def repository(tmp_path):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    copy = tmp_path / "repository"
    # The English manual and its pictures are links into docs.
    for folder in (*PACKAGES, "docs"):
        shutil.copytree(ROOT / folder, copy / folder, symlinks=True)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        call("git", "-c", "user.name=Test", "-c", "user.email=test@example.com", *arguments, cwd=copy)
    return copy


def installed(source, folder):
    """A new environment that borrows this one's dependencies, but not its link to the checkout."""
    venv.create(folder)
    python = folder / "bin" / "python"
    library = Path(call(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    (library / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    call(*PIP, "--python", python, "install", *OFFLINE, "--ignore-installed", source)
    assert call(python, "-c", "import core; print(core.__file__)", cwd=folder).startswith(str(library))
    return library


def shipped(folder):
    walked = (one for package in PACKAGES for one in os.walk(folder / package, followlinks=True))
    files = (Path(parent, name) for parent, _folders, names in walked for name in names)
    return {file.relative_to(folder) for file in files if "__pycache__" not in file.parts}


def test_a_git_url_installs_every_file(repository, tmp_path):
    assert shipped(installed(f"git+{repository.as_uri()}", tmp_path / "environment")) == shipped(ROOT)


@pytest.mark.long
@pytest.mark.usefixtures("empty_database")
def test_a_wheel_serves_pages_and_signs_reports(repository, tmp_path):
    call(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, repository)
    shutil.rmtree(repository)
    assert shipped(installed(next(tmp_path.glob("*.whl")), tmp_path / "environment")) == shipped(ROOT)
    program = tmp_path / "environment" / "bin" / "birzha"
    with (
        running("demo", "--data", "sandbox", "--no-bots", program=[program], cwd=tmp_path) as address,
        httpx.Client(base_url=address, trust_env=False, timeout=60) as client,
    ):
        assert "Аукционы" in client.get("/", headers={"Accept-Language": "ru"}).text
        assert client.get("/static/site.css").is_success
        assert client.get("/static-swagger/swagger-ui-bundle.js").is_success
        client.headers["Authorization"] = (
            f"Bearer {json.loads((tmp_path / 'sandbox/demo.json').read_text())['operator']}"
        )
        assert when_ready(client, "/api/v1/deals/1/report.pdf").content.startswith(b"%PDF")
