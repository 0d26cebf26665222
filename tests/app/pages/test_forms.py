from decimal import Decimal

import pytest

from app.pages.fields import Choice
from app.pages.rendering import _reading, templates
from core.base.access import USERS
from core.base.i18n import Localizer
from core.base.text import _
from core.store.command import Command
from tests.support import procurement
from tests.support.site import plain
from tests.support.world import ALMATY, ALPHA, BUYER, OPERATOR, at

CREDIT = f"/accounts/{ALPHA.account}/credit"


def typed_terms(world, **changes):
    return {
        name: value for name, value in plain(procurement.terms(world)).items() if value or value == 0
    } | changes


@pytest.mark.rule("GEN-1")
def test_a_number_is_taken_as_people_type_it(site):
    operator = site.reader(OPERATOR)
    for typed in ("1 234,50", "1234.50", "1,234.50", "1\u00a0234,5 ₸"):
        assert "The account is credited." in operator.send(CREDIT, amount=typed, reason="Test").text
    assert site.world.money(ALPHA)[0] == "1004938.00"


@pytest.mark.rule("GEN-1")
def test_an_ambiguous_number_is_asked_about(site):
    operator = site.reader(OPERATOR)
    asked = operator.send(CREDIT, amount="1,234", reason="Order 7")
    assert asked.status_code == 422
    assert all(part in asked.text for part in ("Which do you mean?", 'value="1,234"', 'value="Order 7"'))
    stale = operator.send(CREDIT, amount="2,345", reason="Order 7", **{"amount.reading": ".1,234"})
    assert "Which do you mean?" in stale.text
    operator.send(CREDIT, amount="1,234", reason="Order 7", **{"amount.reading": ".1,234"})
    assert site.world.money(ALPHA)[0] == "1001234.00"


@pytest.mark.rule("PRO-1", "PRO-3")
def test_a_refused_form_keeps_what_was_typed_and_stores_nothing(site):
    buyer = site.reader(BUYER.client)
    assert "The earliest lawful date is 31 Mar 2026" in buyer.get("/requests/new").text
    terms = typed_terms(site.world, day="30.03.2026", description="Kept <text>", extension="on")
    refused = buyer.send("/requests/new", files={"other_files": ("plan.txt", b"A plan")}, **terms)
    assert refused.status_code == 422
    assert all(part in refused.text for part in ("PRO-3", "Kept &lt;text&gt;", "Choose the files again."))
    assert site.world.sql("SELECT id FROM auction UNION SELECT id FROM stored_file") == []


@pytest.mark.rule("PRO-1")
@pytest.mark.parametrize("language", ["en", "ru"])
def test_a_draft_is_saved_again_as_the_form_shows_it(site, language):
    auction = procurement.drafted(site.world, quantity=Decimal("1.125"), start_price=Decimal(1200))
    buyer, path = site.reader(BUYER.client, language), f"/auctions/{auction}/edit"
    page = buyer.get(path).text
    shown = {
        name: page.split(f'name="{name}"')[1].split('value="')[1].split('"')[0]
        for name in ("quantity", "start_price")
    }
    assert buyer.send(path, **typed_terms(site.world, **shown)).url.path == f"/auctions/{auction}"
    terms = procurement.view(site.world, auction, BUYER.client).terms
    assert (terms.quantity, terms.start_price) == (Decimal("1.125"), 1200)


@pytest.mark.rule("PRO-12", "GEN-9")
def test_two_clicks_on_accept_make_one_deal(site):
    path = f"/auctions/{procurement.awaiting_acceptance(site.world)}/accept"
    broker = site.reader(BUYER.trader)
    form, other_tab = broker.hidden_fields(path), broker.hidden_fields(path)
    clicks = [broker.client.post(path, data=form) for _click in range(2)]
    assert [click.headers["location"] for click in clicks] == ["/deals/1", "/deals/1"]
    assert broker.client.post(path, data=other_tab).status_code == 409
    assert site.world.sql("SELECT count(*) FROM deal") == [(1,)]


@pytest.mark.rule("PRO-9")
def test_a_bid_is_placed_only_when_confirmed_and_a_far_one_only_when_checked(site):
    room = f"/auctions/{procurement.opened(site.world)}/room"
    trader = site.reader(ALPHA.trader)
    assert "A bid cannot be withdrawn." in trader.send(room, price="900").text
    assert "Is a digit wrong?" in trader.send(room, price="90").text
    assert "Tick the box" in trader.send(room, price="90.00", confirmed="far").text
    assert site.world.sql("SELECT id FROM auction_bid") == []
    assert "is placed" in trader.send(room, price="90.00", confirmed="far", checked="on").text
    assert site.world.sql("SELECT price_minor FROM auction_bid") == [(9000,)]


@pytest.mark.rule("PRO-2", "PRO-3", "PRO-4", "PRO-5", "PRO-14")
def test_the_side_roads_of_an_auction_work_without_scripts(site):
    world = site.world
    operator, buyer, supplier = (site.reader(who) for who in (OPERATOR, BUYER.client, ALPHA.client))
    assert "Discarded" in buyer.send(f"/auctions/{procurement.drafted(world)}/discard").text
    assert (
        "Too vague" in operator.send(f"/auctions/{procurement.filed(world)}/refuse", reason="Too vague").text
    )
    auction = f"/auctions/{procurement.announced(world)}"
    supplier.send(f"{auction}/ask", text="In bulk?")
    buyer.send(f"{auction}/questions/1/answer", answer="In bags only")
    assert "In bags only" in site.reader().get(auction).text
    supplier.send(f"{auction}/apply")
    assert "late.txt" in supplier.send(f"{auction}/papers", files={"papers": ("late.txt", b"More")}).text
    buyer.send(f"{auction}/applications/1/refuse", ground="missing_papers", reason="No reference")
    assert "No reference" in supplier.send(f"{auction}/apply").text
    assert "Withdrawn" in supplier.send(f"{auction}/withdraw").text
    assert (
        "2 Apr 2026, 11:30"
        in operator.send(f"{auction}/postpone", day="2026-04-02", opens="11:30", reason="Late").text
    )
    assert "A cut in" in operator.send(f"{auction}/cancel", ground="budget_cut", reason="No money").text
    assert "This repeats an earlier auction" in buyer.send(f"{auction}/repeat").text
    assert supplier.get(f"{auction}/apply").status_code == 409


@pytest.mark.rule("GEN-3", "ARB-8")
def test_the_operator_gives_lost_time_back(site):
    auction = procurement.opened(site.world)
    site.world.restart(down_until=at("2026-03-31 12:00"))
    site.service.exchange = site.world.exchange
    page = site.reader(OPERATOR).send(f"/auctions/{auction}/resume", after_minutes="10").text
    assert "31 Mar 2026, 13:10" in page


@pytest.mark.rule("GEN-2", "GEN-8")
def test_the_operator_changes_the_calendar_and_uploads_a_rulebook(site):
    operator = site.reader(OPERATOR)
    assert (
        "Day off: Storm"
        in operator.send("/calendar/change", day="2026-04-01", working="False", reason="Storm").text
    )
    source = operator.get("/rulebooks/1/file").text.replace("Commodities", "Товары")

    def publish(text):
        saved = text.replace("\n", "\r\n").encode("utf-16")
        return operator.send(
            "/rulebooks/1/change", files={"file": ("new.toml", saved)}, applies_from="2026-03-19"
        ).text

    assert "review_minuts" in publish(source.replace("review_minutes", "review_minuts"))
    assert "Товары" in publish(source)
    assert site.reader(ALPHA.trader).get("/rulebooks/1/change").status_code == 403


def test_every_command_of_a_user_has_a_name_in_the_register_of_refusals():
    def leaves(command):
        return [leaf for kind in command.__subclasses__() for leaf in leaves(kind)] or [command]

    ours = (command for command in leaves(Command) if not command.__module__.startswith("tests"))
    assert [command for command in ours if bool(USERS & set(command.roles)) != bool(command.caption)] == []


def test_an_options_value_is_not_put_in_the_readers_format():
    field = Choice("cut_off", _("Price"), {Decimal("1093.60"): "a price"})
    widgets = "parts/widgets.html"
    source = f'{{% from "{widgets}" import control %}}{{{{ control(item, [], none) }}}}'
    with _reading(Localizer("ru", ALMATY)):
        assert 'value="1093.60"' in templates.from_string(source).render(item=field)
