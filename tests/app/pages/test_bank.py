import pytest

from app.demo.bank_statements import sample_statement
from app.demo.cast import BANK_IBAN
from tests.support.bank import entry, one_c
from tests.support.world import ALPHA, CLEARING, IBAN, REGISTRAR


@pytest.mark.rule("CLR-2", "CLR-3")
def test_an_officer_and_a_client_move_money_from_the_browser(site):
    officer, client = site.reader(CLEARING), site.reader(ALPHA.client)

    def upload(content):
        return officer.send("/bank/statements/new", files={"file": ("march.txt", content)}).text

    assert "Set a bank account" in officer.get("/desk").text
    officer.send("/bank/accounts/set", iban=BANK_IBAN, bank="Test Bank", bic="TESTKZKA", in_use="on")
    assert all(part in client.get("/withdrawals").text for part in (BANK_IBAN, f"account {ALPHA.account}"))
    assert "is not of an account of the exchange" in upload(one_c(entry("1"), iban=IBAN))
    preview = upload(one_c(entry("100", ALPHA.account), entry("5", "<b>whose</b>")))
    assert "Will wait for an officer: 1" in preview
    assert "&lt;b&gt;whose" in preview
    assert "Post the statement" not in site.reader(REGISTRAR).get("/bank/statements/1").text
    assert "BE-000002" in officer.send("/bank/statements/1").text
    assert "&lt;b&gt;whose" in officer.get("/bank/entries").text
    assert 'name="iban"' in officer.get("/bank/entries/2/send_back").text
    assert (
        "By letter" in officer.send("/bank/entries/2/assign", account=ALPHA.account, reason="By letter").text
    )
    assert "105.00" in officer.get("/bank").text
    assert client.get("/bank/entries/1").status_code == 200
    assert [client.get(path).status_code for path in ("/bank", "/bank/statements/1/file")] == [403, 403]

    assert "Awaits approval" in client.send("/withdrawals/new", account=ALPHA.account, amount="40,50").text
    assert "W-000001" in officer.get("/desk").text
    officer.send("/withdrawals/1/approve")
    assert "/bank/batches/1/pain.001" in officer.send("/bank/batches/new", iban=BANK_IBAN).text
    assert b"40.50" in officer.get("/bank/batches/1/1c").content
    assert officer.get("/bank/statements/sample").status_code == 404
    upload(site.world.ask(CLEARING, sample_statement).content)
    officer.send("/bank/statements/2")
    assert 'class="badge good">Paid' in client.get("/withdrawals/1").text
    assert site.world.money(ALPHA) == ("1000064.50", "0.00")
