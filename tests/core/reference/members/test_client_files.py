import pytest

from core.reference.members.client_files import check_clients, read_clients
from core.reference.members.importing import ImportClients
from tests.support.world import ALPHA, BETA, details, refusal_of, tax_id


def checked(world, text, encoding="utf-8"):
    lines = world.ask(
        ALPHA.admin, check_clients, ALPHA.member, read_clients(text.encode(encoding), "KZ").lines
    )
    return [(line, getattr(one, "tax_id", None) or one.code) for line, one in lines]


@pytest.mark.rule("MEM-2", "MEM-8")
def test_each_bad_line_has_its_own_error_and_a_lost_zero_is_put_back(one_world):
    rows = ("51140000133", "961141000024", "9,61141E+11", "051140000133", tax_id(5), tax_id(4), "")
    text = "Клиенты\n\nНаименование;БИН;Адрес\n" + "".join(f"ТОО Пример;{typed};Алматы\n" for typed in rows)
    assert checked(one_world, text, "cp1251") == [
        (4, "051140000133"),
        (5, "bad_identifier"),
        (6, "bad_identifier"),
        (7, "already_registered"),
        (8, "already_registered"),
        (9, "own_client"),
        (10, "empty_cell"),
    ]


@pytest.mark.rule("MEM-2")
def test_an_import_is_whole_or_nothing_and_for_ones_own_member(world):
    good, twin = details("First", 70), details("Second", 70)
    assert world.refused(ALPHA.admin, ImportClients(ALPHA.member, [good, twin])).code == "already_registered"
    assert world.refused(BETA.admin, ImportClients(ALPHA.member, [good])).code == "not_found"
    assert world.do(ALPHA.admin, ImportClients(ALPHA.member, [good, details("Second", 71)])) == [
        "ALPHA-0002",
        "ALPHA-0003",
    ]


def test_a_file_has_at_most_5000_clients():
    assert refusal_of(read_clients, b"name,tax_id,address\n" + b"A,1,B\n" * 5001, "KZ").code == "out_of_range"
