import pytest

from auctions.procurement.questions import AskQuestion
from core.reference.members.companies import CorrectDetails
from tests.support import oversight, procurement
from tests.support.world import ALPHA, OPERATOR

pytestmark = pytest.mark.rule("GEN-5")

EDITS = {
    "UPDATE users SET role = 'operator' WHERE login = 'alpha.trader'": "users: row",
    "UPDATE client SET iban = 'KZ000' WHERE id = 1": "client: row 1 was changed",
    "UPDATE member SET name = 'Another' WHERE id = 2": "member: row 2 was changed",
    "UPDATE auction_question SET answer = 'Yes'": "auction_question: row 1 was changed",
    "UPDATE auction_application SET standing = 'admitted'": "auction_application: row 1 was changed",
    "UPDATE membership_application SET state = 'admitted'": "membership_application: row 1 was changed",
    "DELETE FROM auction_question": "auction_question: row 1 was removed",
}


def test_the_audit_names_an_edit_to_a_row_that_may_change(world):
    auction = procurement.announced(world)
    procurement.apply(world, auction, ALPHA)
    world.do(ALPHA.client, AskQuestion(auction, "In bags?"))
    world.do(None, oversight.application())
    assert world.exchange.audit() == []
    assert [edit for edit, fault in EDITS.items() if fault not in " ".join(world.audit_after(edit))] == []


def test_a_later_command_does_not_hide_the_edit(world):
    world.sql("UPDATE client SET tax_id = '000000000000' WHERE id = 2")
    world.do(OPERATOR, CorrectDetails(ALPHA.account, name="Renamed", address="Elsewhere", iban="", bank=""))
    assert world.exchange.audit() == ["client: row 2 was changed outside the journal, and then by a command"]
