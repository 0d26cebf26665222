"""Applying to many lots in one form, which adds up their deposits."""

import re

from litestar.datastructures import FormMultiDict
from litestar.params import FromQuery

from app.pages.criteria import asked_criteria
from app.pages.fields import Check, Checks, Field, Files, Paragraph, texts
from app.pages.forms import Entries, Form
from app.pages.request import PageRequest, Reply, form_page
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.brokerage.applying import MOST_LOTS, ApplyToLots, list_open_lots, preview_application
from auctions.procurement.paper_store import MOST_PAPERS, list_stored_papers
from core.base.access import Role
from core.base.text import _
from core.reference.members.parties import visible_parties
from core.store.paging import PageQuery


class _Ids(Checks):
    """What was ticked goes to the command even if it is no longer offered, and the command says why not."""

    async def read(self, sent: FormMultiDict) -> list[int]:
        return [int(typed) for typed in texts(sent, self.name) if re.fullmatch("[0-9]{1,18}", typed)]


@form_page("/bidding/apply", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def apply(request: PageRequest, account: FromQuery[str] = "") -> Reply:
    request.expect(ApplyToLots)
    parties, criteria = await request.ask(visible_parties, trading=True), asked_criteria(request)
    account = account or (parties[0].account if len(parties) == 1 else "")
    shown = {"parties": parties, "criteria": criteria, "most_lots": MOST_LOTS}
    if not account:
        return await request.page("brokerage/apply.html", 200, form=None, cost=None, **shown)
    cost = await request.ask(preview_application, account, [])
    stored = (await request.ask(list_stored_papers, PageQuery(limit=MOST_PAPERS), account)).items
    valid = {one.id: one.title for one in reversed(stored) if not one.expired}
    fields: list[Field] = [_Ids("auctions", _("Lots"))]
    if valid:
        fields.append(_Ids("stored_papers", _("Stored papers"), valid, optional=True))
    fields += [Files("papers", _("Papers"), optional=True), Paragraph("note", _("Note"), 2, optional=True)]
    if request.actor.role is Role.TRADER:
        hint = _("Without qualification they are held at once, and with it on admission.")
        fields.append(Check("places_deposit", _("Place the deposits"), initial=True, hint=hint))
    form = Form(ApplyToLots.caption, fields, back="/desk")

    async def act(entries: Entries) -> Reply:
        await request.send_command(ApplyToLots(account=account, **entries))
        return request.go("/requests?show=running", _("The application is sent."))

    lots, expired = (
        await request.ask(list_open_lots, account, criteria),
        [one.title for one in stored if one.expired],
    )
    return await request.handle(
        form, act, "brokerage/apply.html", cost=cost, lots=lots, expired=expired, **shown
    )


ROUTES = (apply,)
