import pytest

from auctions.procurement.applications import Apply
from core.base.access import Role
from core.reference.members.credentials import ChangePassword, IssueToken, LogIn
from core.reference.members.users import CreateUser, ResetPassword
from core.store.command import Secret
from core.store.files import Upload
from tests.support.procurement import announced, concluded
from tests.support.world import ALPHA, BETA, OPERATOR

# Each edit, and words of the fault that the audit must find.
EDITS = {
    "UPDATE journal SET user_id = 2 WHERE id = 5": "journal: entry 5 does not match its hash",
    "UPDATE journal SET content = '{}' WHERE command = 'PlaceBid'": "does not match its hash",
    "DELETE FROM journal WHERE id = 5": "journal: entries are missing between 4 and 6",
    "DELETE FROM journal WHERE id = (SELECT max(id) FROM journal)": "not where the writer left it",
    "UPDATE auction_bid SET price_minor = 89999 WHERE id = 1": "auction_bid: the rows of journal entry",
    "UPDATE auction_bid SET price_minor = 1 WHERE id = 1": "its winner is not the one that its bids give",
    "DELETE FROM auction_bid WHERE id = 1": "are missing",
    "INSERT INTO auction_bid (id, seq, auction_id, account_id, user_id, bidder, at, price_minor) "
    "SELECT 3, 2, auction_id, account_id, user_id, bidder, at, 99000 FROM auction_bid WHERE id = 1": (
        "auction_bid: rows claim journal entry 2"
    ),
    "UPDATE auction SET winning_bid_id = 1": "its winner is not the one that its bids give",
    "UPDATE auction SET state = 'failed' WHERE id = 1": "its state is not the one that its last step led to",
    "UPDATE auction SET account_id = account_id + 2 WHERE id = 1": "its deal is not between",
    "UPDATE auction SET state = 'nonsense'": "auctions: the check could not be completed",
    "UPDATE auction_terms SET start_minor = 1": "auction_terms: the rows of journal entry",
    "UPDATE deal SET total_minor = 1": "deal: the rows of journal entry",
    "DELETE FROM deadline": "auction A-000002: it has no deadline",
    "UPDATE transfer SET units = 1 WHERE id = 1": "transfer: the rows of journal entry",
    "UPDATE balance SET total_units = total_units + 1 WHERE held_units > 0": "balance: BETA-0001 has",
    "UPDATE balance SET held_units = 0": "held, and its holds give 10000",
    "DELETE FROM balance WHERE held_units > 0": "balance: BETA-0001 has 0 units",
    "UPDATE hold SET remaining_units = units": "deposit 1 is released, and its hold says otherwise",
    "UPDATE hold SET units = units + 1": "deposit 1 is released, and its hold says otherwise",
    "UPDATE hold SET backs = 'deal:9' WHERE remaining_units > 0": "deposit 2 is kept_for_deal",
    "DELETE FROM hold WHERE remaining_units > 0": "held, and its holds give 0",
    "DELETE FROM auction_deposit WHERE fate = 'kept_for_deal'": "hold 2 is no deposit",
    "UPDATE stored_file SET content = :forged WHERE id = 2": "the content of file 2 does not match",
    "UPDATE stored_file SET name = 'other' WHERE id = 2": "stored_file: the rows of journal entry",
    "DELETE FROM auction_paper WHERE file_id = 2; DELETE FROM stored_file WHERE id = 2": (
        "stored_file: the rows of journal entry"
    ),
}


@pytest.mark.rule("GEN-5", "CLR-1")
def test_the_audit_names_what_was_edited_behind_the_writers_back(world):
    concluded(world)
    announced(world)
    assert world.exchange.audit() == []

    audits = {edit: world.audit_after(edit, forged=b"forged") for edit in EDITS}
    missed = {edit: faults for edit, faults in audits.items() if EDITS[edit] not in "\n".join(faults)}
    assert missed == {}
    assert world.exchange.audit() == []


def test_the_journal_records_who_did_what_but_no_secret_and_no_file(world):
    secret, auction = Secret("hush-hush"), announced(world)
    world.do(OPERATOR, CreateUser("someone", "Some One", Role.REGISTRAR, secret), "hush-key")
    world.do(OPERATOR, ResetPassword(world.id_of(BETA.client), secret))
    world.refused(ALPHA.client, ResetPassword(1, secret))
    paper = Upload("paper.txt", b"hush-hush")
    commands = [ChangePassword(secret), LogIn(secret), IssueToken("Robot", Secret("hush-token"))]
    for command in (*commands, Apply(auction, papers=[paper])):
        world.do(ALPHA.client, command)

    recorded = str([world.sql(f"SELECT * FROM {name}") for name in ("journal", "refusal", "idempotency_key")])
    assert "hush" not in recorded
    assert paper.sha256 in recorded
    last = world.sql("SELECT user_id, command, outcome FROM journal ORDER BY id DESC")[0]
    assert last == (world.id_of(ALPHA.client), "Apply", '{"id":1}')
