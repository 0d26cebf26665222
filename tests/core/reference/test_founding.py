import pytest

from core.reference.founding import FoundExchange
from core.reference.rulebooks.schema import shipped_rulebooks
from tests.support.world import OPERATOR, refusal_of


@pytest.mark.parametrize(
    ("field", "value"),
    [("country", "XX"), ("timezone", "../UTC"), ("currency", "JPY"), ("tax_id", "1"), ("name", " ")],
)
def test_a_bad_option_is_refused_by_name(field, value):
    options = {"name": "Exchange", "rulebooks": [], "operator_password": None, field: value}
    assert refusal_of(FoundExchange(**options).profile).field == field


def test_an_exchange_is_founded_once_and_never_by_a_user(one_world):
    again = FoundExchange("Another", shipped_rulebooks(), None)
    assert one_world.refused(None, again).code == "already_founded"
    assert one_world.refused(OPERATOR, again).code == "forbidden"
