"""The guides and rules that the product serves, its menus, and its rulebooks in words."""

import re
from dataclasses import replace

import pytest

from app.pages import rulebook_words
from app.pages.frame import frame_of
from app.pages.guides import GUIDES
from core.base.access import Role
from core.base.i18n import LANGUAGES, Localizer
from core.reference.languages import ChooseLanguages
from core.reference.rulebooks.schema import shipped_rulebooks
from tests.support import derivatives, securities
from tests.support.messages import ROOT
from tests.support.world import BUYER, CLEARING, OPERATOR, REGISTRAR


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_guide_and_each_rule_is_served_in_the_readers_language(site, language):
    site.world.do(OPERATOR, ChooseLanguages(list(LANGUAGES)))
    reader = site.reader(language=language)
    english, own = ((ROOT / "app/manual" / one / "guides.md").read_text() for one in ("en", language))
    assert re.findall(r"(?m)^\d\.", own) == re.findall(r"(?m)^\d\.", english)
    for name in GUIDES:
        text = reader.get(f"/guides/{name}").text.partition("<article")[2].partition("</article>")[0]
        assert re.findall(r'src="(.*?)"', text) == [f"/guides/pictures/{name}.png"]
        assert reader.get(f"/guides/pictures/{name}.png").content.startswith(b"\x89PNG")
        assert bool(re.search("[а-я]", text)) == (language != "en")
    rules = reader.get("/rules").text
    assert re.findall(r'<tr id="(.*?)"', rules) == re.findall(
        r"(?m)^\| ([A-Z]+-\d+) ", (ROOT / "docs/rules.md").read_text()
    )
    assert ("Amounts are exact" in rules) == (language == "en")


@pytest.mark.parametrize(
    ("who", "path", "guide"),
    [
        (BUYER.client, "/plan", "buyer"),
        (BUYER.client, "/auctions", "supplier"),
        (CLEARING, "/bank", "clearing"),
        (None, "/results", "public"),
    ],
)
def test_a_page_links_to_the_guide_that_explains_it(site, who, path, guide):
    assert f'href="/guides/{guide}"' in site.reader(who).get(path).text


def test_no_two_links_of_the_header_have_one_name(one_world):
    frame = one_world.ask(OPERATOR, frame_of)
    for role in Role:
        own = replace(frame, actor=replace(frame.actor, role=role))
        for language in LANGUAGES:
            names = [Localizer(language).say(one.title) for one in (*own.public_menu, *own.own_menu)]
            assert len(set(names)) == len(names), (role, language, names)


def test_every_key_of_a_rulebook_has_its_words(site):
    labels = [
        str(label)
        for source in shipped_rulebooks()
        for _section, rows in rulebook_words.sections_of(source)
        for label, _value in rows
    ]
    assert len(labels) > 200 and not [one for one in labels if "_" in one]
    assert "Time to confirm a delivery" in site.reader().get("/rulebooks").text


def test_forms_offer_only_what_their_commands_take(site):
    derivatives.open_contracts(world := site.world)
    securities.admit(world, "share", securities.PRIVATE, "SHARE")
    for who, path, offered, left_out in (
        (BUYER.trader, "/cross-deals/new", "WHEAT", "WHEAT-F"),
        (REGISTRAR, "/voice-deals/new", "SHARE", "WHEAT-C"),
        (BUYER.trader, "/security-pledges/new", "", "SHARE"),
    ):
        options = re.findall(r'<option value="(.*?)"', site.reader(who).get(path).text)
        assert offered in options and left_out not in options
    receipt = {
        "account": BUYER.account,
        "kind": "simple",
        "warehouse": "A",
        "warehouse_number": "1",
        "quantity": "1",
    }
    both = site.reader(BUYER.trader).send(
        "/receipts/new", {"scan": ("s.txt", b"A scan")}, instrument="WHEAT", goods="Rye", **receipt
    )
    assert (both.status_code, world.count("receipt_request")) == (422, 0)
