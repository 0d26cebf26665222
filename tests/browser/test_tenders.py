"""A buyer's real plan, through the pages, to signed contracts."""

import json
from concurrent.futures import ThreadPoolExecutor
from decimal import ROUND_HALF_UP, Decimal

import pytest
from playwright.sync_api import expect

from auctions.tenders.committee import SetCommittee
from clearing.credits import CreditAccount
from core.base.access import Role
from tests.support import procurement, tenders
from tests.support.browsing import press, step, text_file
from tests.support.outsiders import PASSWORD, give_password
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, FIRMS, GAMMA, OPERATOR, REGISTRAR

pytestmark = pytest.mark.long
HERE = "/purchases/1"


class Tender:
    def __init__(self, site, open_page):
        self.site, self.world, self.forms, self._open, self._pages = site, site.world, [], open_page, {}

    def page(self, who, path):
        """What the buyer and its broker send is counted, but for votes and signatures."""
        if who not in self._pages:
            page = self._pages[who] = self._open(self.site.address)
            page.on("request", lambda request: self._count(who, request))
        # Days pass between the steps, and logins end.
        cookies = self.site.login_cookie(who).items()
        self._pages[who].context.add_cookies(
            [{"name": name, "value": value, "url": self.site.address} for name, value in cookies]
        )
        self._pages[who].goto(path)
        return self._pages[who]

    def _count(self, who, request):
        is_counted = request.method == "POST" and not request.url.endswith(("/admission", "/sign"))
        if is_counted and who in (BUYER.client, BUYER.trader):
            self.forms.append(request.url)

    def lots(self):
        return tenders.view(self.world, 1).lots

    def sign(self, who, path):
        page = self.page(who, path)
        page.get_by_label("Your password").fill(PASSWORD)
        press(page, "Sign the")
        expect(page.locator("#flash")).to_contain_text("Your signature is on")

    def draft(self, plan):
        page = self.page(BUYER.client, "/plan")
        page.get_by_role("link", name="Upload a plan").click()
        page.get_by_label("File").set_input_files(plan)
        press(page, "Preview")
        page.get_by_label("Without VAT").check()
        press(page, "Add to the plan")
        page.get_by_label("Tick all").check()
        page.get_by_label("Name of the purchase").fill("Поставки на 2026 год")
        page.get_by_label("At most so many lots").fill("12")
        press(page, "Draft a purchase")
        typed = {
            "delivery_terms": "DDP",
            "contacts": "buyer@example.com",
            "payment_terms": "Within 30 days of delivery",
            "liability": "0.1 % a day",
            "qualification": "Two years in the trade",
            "qualification_papers": "A reference\nA tax certificate",
            "deposit_percent": "1.5",
            "minutes_apart": "2",
        }
        for name, value in typed.items():
            page.locator(f"#{name}").fill(value)
        page.get_by_label("may be offered to the next bidder").check()
        page.locator("input[type=file]").first.set_input_files(text_file("договор.txt", b"The contract"))
        press(page, "Save the draft")
        expect(page.locator("#purchase tbody tr")).to_have_count(12)
        step(self.page(BUYER.trader, "/desk"), "File the purchase")
        step(self.page(OPERATOR, "/desk"), "Announce the purchase")

    def admit(self):
        """Only ALPHA wants the last lot, and GAMMA is wrongly refused for the first."""
        for firm in tenders.SUPPLIERS:
            page = self.page(firm.client, f"{HERE}/apply")
            page.get_by_label("Lots").fill("1-12" if firm is ALPHA else "1 – 11")
            page.locator("#papers").set_input_files(text_file("papers.txt", firm.name.encode()))
            press(page, "Apply for lots")
            expect(page.locator("#flash")).to_have_text("The application is sent.")
        for who in (BUYER.client, "engineer"):
            page = self.page(who, f"{HERE}/admission")
            last = page.locator(".applicant").last
            last.get_by_label("A reference").check()
            last.get_by_label("Decision").select_option("missing_papers")
            last.get_by_label("Lots").fill("1")
            press(page, "Record my votes")
            page.locator(".applicant").last.get_by_label("Lots").fill("2-11")
            for choice in page.locator(".applicant select").all():
                choice.select_option("admit")
            press(page, "Record my votes")
        step(self.page(BUYER.trader, "/desk"), "File the admitted lists")
        for who in (BUYER.client, "engineer"):
            self.sign(who, f"{HERE}/sign")

    def complain(self):
        expect(self.page(GAMMA.client, "/inbox").locator("main")).to_contain_text("A tax certificate")
        page = self.page(GAMMA.client, "/auctions/1/complain")
        page.get_by_label("Complaint").fill("It is on the second page")
        press(page, "Complain")
        page = self.page(REGISTRAR, "/desk")
        page.get_by_role("link", name="Decide on the complaint").click()
        page.get_by_label("Uphold").check()
        page.get_by_label("Reasons").fill("The certificate was filed")
        press(page, "Decide on the complaint")
        for firm in tenders.SUPPLIERS:
            step(self.page(firm.trader, "/desk"), "Place the deposits")

    def bid(self):
        """GAMMA wins the first lot, BETA the second, and ALPHA the rest."""
        world, lots = self.world, self.lots()[:11]
        world.move_to(procurement.view(world, 1).timetable.opens_at)
        watching = self.page(BUYER.client, HERE)
        for lot in lots:
            best = {1: GAMMA, 2: BETA}.get(lot.number, ALPHA)
            for firm in tenders.SUPPLIERS:
                percent = 90 if firm is best else 93 + tenders.SUPPLIERS.index(firm)
                procurement.bid(world, lot.auction_id, firm, round(lot.start_price * percent / 100, 2))
        expect(watching.locator("#purchase tbody tr").first).to_contain_text(f"{self.lots()[0].best_price:,}")
        world.move_to(procurement.view(world, 11).timetable.review_ends_at)
        step(self.page(BUYER.trader, "/desk"), "Accept the winners")

    def contract(self):
        step(self.page(BETA.client, "/auctions/2"), "Decline the lot")
        page = self.page(CLEARING, "/auctions/2/award/confirm")
        page.get_by_label("Reason").fill("It has refused")
        press(page, "Confirm that")
        step(self.page(BUYER.trader, "/desk"), "Offer the lot to the next bidder")
        step(self.page(ALPHA.trader, "/desk"), "Take the lot")
        step(self.page(BUYER.trader, "/contracts/3"), "Put the lots in one contract")
        for who, deal in ((ALPHA.client, 12), (GAMMA.client, 1), (BUYER.client, 1), (BUYER.client, 3)):
            self.sign(who, f"/contracts/{deal}/sign")
        self.world.sql("UPDATE outbox SET done_at = try_at WHERE kind != 'IssueContract'")


@pytest.mark.rule(*(f"TND-{number}" for number in (1, 2, 3, 4, 5, 6, 8, 9)))
def test_the_states_plan_becomes_twelve_lots_and_signed_contracts(site, open_page, reference_data, pdftotext):
    world, tender = site.world, Tender(site, open_page)
    world.add_user("engineer", Role.CLIENT, account=BUYER.account)
    world.do(BUYER.trader, SetCommittee(BUYER.account, [world.id_of(BUYER.client), world.id_of("engineer")]))
    give_password(world, "engineer", BUYER.client, ALPHA.client, GAMMA.client)
    for firm in FIRMS:
        world.do(OPERATOR, CreditAccount(firm.account, Decimal(10**8), "Paid in"))
    tender.draft(reference_data / "plans" / "state-form.xlsx")
    for stage in (tender.admit, tender.complain, tender.bid, tender.contract):
        stage()
    with ThreadPoolExecutor(1) as apart:
        assert apart.submit(site.sign_reports).result() == 2
    assert len(tender.forms) == 9, tender.forms

    lots, plan = tender.lots(), tenders.plan(world)
    assert [one.award or one.ending for one in lots] == ["signed"] * 11 + ["too_few_admitted"]
    known = json.loads((reference_data / "plans" / "state-form.json").read_text())
    assert plan.planned == sum(
        round(Decimal(one["quantity"]) * Decimal(one["unit_price"]), 2) for one in known
    )
    assert (
        plan.bought
        == sum(one.best_price for one in lots[:11])
        == plan.planned - plan.saved - lots[11].start_price
    )
    api = site.api(BUYER.client)
    shared = api.get("/deals/12/contract").json()
    assert (len(shared["shared_with"]), bool(shared["issued_at"])) == (9, True)
    assert sum(Decimal(one["price"]) for one in shared["items"]) == plan.bought - lots[0].best_price
    payable = sum(Decimal(one["total"]) for one in (shared["deal"], *shared["shared_with"]))
    printed = "".join(pdftotext(api.get("/deals/12/contract.pdf").content).split())
    assert f"{payable}".replace(".", ",") in printed and "Кефир" in printed and "договор.txt" in printed
    forfeit = (lots[1].start_price * Decimal("0.015")).quantize(Decimal("0.01"), ROUND_HALF_UP)
    assert world.sql("SELECT sum(units) FROM transfer WHERE kind = 'forfeit'") == [(100 * forfeit,)]
    expect(tender.page(BUYER.client, "/purchase-report").locator("main")).to_contain_text(f"{plan.saved:,}")
    expect(tender.page(GAMMA.client, "/defaulters").locator("tbody")).to_contain_text(BETA.name)
    with ThreadPoolExecutor(1) as apart:
        assert apart.submit(world.exchange.audit).result() == []


@pytest.mark.rule("TND-2")
def test_items_are_saved_as_one_types_and_a_bad_cell_is_named(site, open_page):
    tenders.drafted(site.world)
    page = open_page(site.address, site.login_cookie(BUYER.client))
    page.goto(f"{HERE}/items")
    page.get_by_label("Quantity").first.fill("many")
    expect(page.locator("#saving")).to_contain_text("Row 1, “Quantity”")
    page.get_by_label("Quantity").first.fill("1 200")
    expect(page.locator("#saving")).to_have_text("The items are saved.")
    assert tenders.view(site.world, 1, BUYER.client).lots[0].start_price == 120_700


def test_nothing_typed_is_lost_to_large_files_or_an_ended_login(site, open_page):
    tenders.drafted(site.world)
    give_password(site.world, BUYER.client)
    page = open_page(site.address, site.login_cookie(BUYER.client))

    def log_in(tab):
        tab.get_by_label("Login").fill(BUYER.client)
        tab.get_by_label("Password").fill(PASSWORD)
        press(tab, "Log in")

    page.goto(f"{HERE}/terms")
    page.locator("#contacts").fill("Typed at length")
    large = [text_file(f"{number}.txt", b"x" * 9 * 2**20) for number in range(4)]
    page.locator("input[type=file]").first.set_input_files(large)
    press(page, "Save the draft")
    expect(page.get_by_role("alert")).to_contain_text("31 MB at once")
    page.locator("input[type=file]").first.set_input_files(large[:1])
    page.context.clear_cookies(name=site.service.cookie_name("login"))
    press(page, "Save the draft")
    expect(page.get_by_role("alert")).to_contain_text("Your login has ended")
    (other := page.context.new_page()).goto("/login")
    log_in(other)
    press(page, "Save the draft")
    expect(page.locator("main")).to_contain_text("0.txt")
    expect(page.locator("main")).to_contain_text("Typed at length")

    page.goto(f"{HERE}/copy")
    page.get_by_label("Lots").fill("2, 4")
    page.context.clear_cookies(name=site.service.cookie_name("login"))
    press(page, "Copy the purchase")
    log_in(page)
    expect(page.get_by_label("Lots")).to_have_value("2, 4")
