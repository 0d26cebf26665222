import pytest

from app.cli import main
from app.service.folder import DataFolder
from tests.support.databases import edit

ALFA = "SELECT id FROM account WHERE code = 'ALFA-0001'"


def test_the_sandbox_passes(sandbox_folder, capsys):
    assert main(["audit", "--data", str(sandbox_folder)]) == 0
    assert capsys.readouterr().out.startswith("PASSED")


@pytest.mark.rule("GEN-5", "CLR-1")
@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("UPDATE journal SET user_id = 2 WHERE id = 100", "journal: entry 100"),
        ("UPDATE auction_bid SET price_minor = price_minor - 1 WHERE id = 3", "auction_bid"),
        (
            f"UPDATE balance SET total_units = total_units + 1 WHERE asset = 'KZT' AND account_id = ({ALFA})",
            "balance: ALFA-0001",
        ),
    ],
)
def test_an_edit_of_the_database_fails(sandbox_folder, capsys, statement, named):
    assert edit(DataFolder.at(sandbox_folder), statement) == 1
    assert main(["audit", "--data", str(sandbox_folder)]) == 1
    assert named in capsys.readouterr().out


def test_a_folder_without_an_exchange_is_named_and_left_alone(tmp_path, capsys):
    assert main(["audit", "--data", str(tmp_path)]) == 2
    assert f"{tmp_path}: there is no exchange here" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_a_file_that_is_no_sqlite_database_is_named(sandbox_folder, capsys):
    (sandbox_folder / "birzha.sqlite").write_bytes(b"not a database" * 100)
    assert main(["audit", "--data", str(sandbox_folder)]) == 2
    assert "birzha.sqlite: the database cannot be opened" in capsys.readouterr().err
