import json
from decimal import Decimal

import pytest

from app.demo.plans import sample_plan
from auctions.tenders.items import grouped
from auctions.tenders.plan_files import PlanField, read_plan
from tests.support.processes import birzha
from tests.support.world import refusal_of

pytestmark = pytest.mark.rule("TND-3")

OWN_FORM = """План закупок на 2026 год;;;;;;;

№;Код ЕНС ТРУ;Наименование;Ед. изм.;Кол-во;Цена без НДС;Цена с НДС;Сумма без НДС
;Раздел 1. Топливо;;;;;;
1;192026.510.000000;Топливо дизельное;л;42 000;310,35;360,01;13 034 700,00
;;Итого по разделу;;;;;13 034 700,00
№;Код ЕНС ТРУ;Наименование;Ед. изм.;Кол-во;Цена без НДС;Цена с НДС;Сумма без НДС
2;105140.312.000000;Творог;кг;150,5;1 904,00;2 208,64;286 552,00
;;ВСЕГО;;42 150,5;;;13 321 252,00
;;Директор;;;;;
"""


def figures(plan):
    return [(one.item.name, one.item.quantity, one.item.unit_price) for one in plan.lines]


def test_the_states_form_gives_its_known_items(reference_data):
    done = birzha("plan", reference_data / "plans" / "state-form.xlsx")
    known = json.loads((reference_data / "plans" / "state-form.json").read_text())
    assert (done.returncode, list(map(json.loads, done.stdout.splitlines()))) == (0, known)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1251", "utf-16"])
def test_sections_totals_and_repeated_headers_are_no_items(encoding):
    plan = read_plan(OWN_FORM.encode(encoding))
    assert figures(plan) == [
        ("Топливо дизельное", 42000, Decimal("310.35")),
        ("Творог", Decimal("150.5"), 1904),
    ]
    assert plan.net_of_vat


def test_a_mapping_chooses_the_other_price_and_names_only_columns_that_are_there():
    plan = read_plan(OWN_FORM.encode(), {"Цена без НДС": PlanField.UNUSED})
    assert (figures(plan)[0][2], plan.net_of_vat) == (Decimal("360.01"), False)
    assert "The quantity times the price is" in " ".join(map(str, plan.warnings))
    assert refusal_of(read_plan, OWN_FORM.encode(), {"Цена": PlanField.PRICE}).code == "bad_mapping"


def test_unknown_headings_are_asked_about_and_a_faulty_line_is_named():
    content = b"What,How,Many,Each\nPipe,m,3,10\nBend,pcs,some,10\n"
    assert read_plan(content).lacks
    plan = read_plan(content, {"What": "name", "How": "unit", "Many": "quantity", "Each": "price"})
    assert (plan.lines[0].item.name, plan.lines[1].item) == ("Pipe", None)
    assert "line 3" in str(plan.lines[1].fault)


def test_the_sandboxs_sample_makes_twelve_lots():
    plan = read_plan(sample_plan().content)
    assert (len(grouped([one.item for one in plan.lines], 200)), plan.warnings) == (12, [])
