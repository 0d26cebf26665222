"""Reading a plan's file and a classifier's, for the page and the API."""

from collections.abc import Mapping

from app.service.actions.checking import read_apart
from app.service.requester import Requester
from auctions.tenders.plan_files import PlanField, PlanFile, read_plan
from auctions.tenders.plans import AddToPlan, PlanImported, PlanItems
from core.base.refusal import Refusal
from core.base.sheets.places import at_line
from core.base.text import Text, _
from core.reference.classifiers import ImportClassifier, not_listed, read_classifier, unlisted


async def preview_plan(caller: Requester, content: bytes, mapping: Mapping[str, PlanField]) -> PlanFile:
    caller.actor.require(AddToPlan.roles)
    plan = await read_apart(caller, read_plan, content, dict(mapping))
    missing = await caller.ask(unlisted, {line.item.code for line in plan.lines if line.item})
    for line in plan.lines:
        if line.item and line.item.code in missing:
            line.fault, line.item = at_line(line.line, "code", not_listed(line.item.code).text), None
    return plan


async def import_plan(
    caller: Requester, plan: PlanFile, account: str | None, year: int, net_of_vat: bool | None
) -> PlanImported:
    """All or none. What the file's heading says of VAT goes before `net_of_vat`."""
    if fault := plan.lacks or next((line.fault for line in plan.lines if line.fault), None):
        raise Refusal("bad_plan", fault, rule="TND-3")
    if (is_net := net_of_vat if plan.net_of_vat is None else plan.net_of_vat) is None:
        text = _("The file does not say whether its prices include VAT. Say which.")
        raise Refusal("required", text, rule="CLR-13", field="net_of_vat")
    items = PlanItems([line.item for line in plan.lines if line.item])
    return await caller.send_command(AddToPlan(year, items, is_net, account))


async def import_classifier(caller: Requester, content: bytes) -> tuple[int, list[Text]]:
    """How many codes it had, and its warnings."""
    caller.actor.require(ImportClassifier.roles)
    file = await read_apart(caller, read_classifier, content)
    return await caller.send_command(ImportClassifier(file)), file.warnings
