"""A deal's contract, and the two ways to sign it."""

from collections.abc import Iterator

from litestar import get
from litestar.params import FromPath

from app.http.downloads import attachment
from app.http.reports import signed_now
from app.pages import names
from app.pages.fields import Field, Files, Radio
from app.pages.forms import Entries, Form
from app.pages.profile import YOUR_PASSWORD
from app.pages.request import PageRequest, Reply, form_page
from app.pages.task import MOST_OF_A_KIND, Task
from app.service.actions.signing import contract_file, sign_contract, upload_contract
from app.service.limits import LARGEST_SIGNED_UPLOAD_BYTES
from core.base.text import Text, _
from core.reference.context import Context
from reporting.archive import change_of_issued
from reporting.contracts.announced import LARGEST_CONTRACT_MB
from reporting.contracts.document import duplicate_to_issue
from reporting.contracts.queries import awaiting_signature, show_contract
from reporting.contracts.signing import AskForDuplicate, ShareContract, SignContract
from reporting.corrections.changes import deal_change


@get("/contracts/{deal_id:int}")
async def contract(request: PageRequest, deal_id: FromPath[int]) -> Reply:
    shown = await request.ask(show_contract, deal_id)
    change = await request.ask(change_of_issued, shown.number) or await request.ask(deal_change, deal_id)
    return await request.page(
        "contract.html", contract=shown, change=change, may_ask=request.may(AskForDuplicate)
    )


@get("/contracts/{deal_id:int}/contract.pdf")
async def file(request: PageRequest, deal_id: FromPath[int]) -> Reply:
    return attachment((await contract_file(request, deal_id))[1])


async def _signing_form(request: PageRequest, deal_id: int, title: Text, intro: Text, field: Field) -> Form:
    request.expect(SignContract)
    shown = await request.ask(show_contract, deal_id)
    sides = {side: names.SIDES[side] for side in shown.may_sign}
    return Form(
        title,
        [Radio("side", _("On behalf of"), sides), field] if len(sides) > 1 else [field],
        about=f"{shown.number} · {shown.deal.goods}",
        intro=intro,
        facts=[
            (
                _("Total of the deal"),
                request.money(sum((one.total for one in shown.shared_with), shown.deal.total)),
            )
        ],
        warning=_("A signature cannot be taken back."),
        back=f"/contracts/{deal_id}",
    )


@form_page("/contracts/{deal_id:int}/sign")
async def sign(request: PageRequest, deal_id: FromPath[int]) -> Reply:
    intro = _("The exchange holds a key in your name, and uses it only when you confirm with your password.")
    form = await _signing_form(request, deal_id, _("Sign the contract"), intro, YOUR_PASSWORD)

    async def act(entries: Entries) -> Reply:
        await sign_contract(request, deal_id, entries.get("side"), entries["password"])
        return request.go(form.back, _("Your signature is on the contract."))

    return await request.handle(form, act)


@form_page("/contracts/{deal_id:int}/upload", request_max_body_size=LARGEST_SIGNED_UPLOAD_BYTES)
async def upload(request: PageRequest, deal_id: FromPath[int]) -> Reply:
    intro = _(
        "Register your certificate in your profile. Then download the contract, sign it in your side's "
        "box with "
        "your own program, and change nothing else."
    )
    field = Files(
        "file", _("Signed PDF"), many=False, accept=".pdf,application/pdf", largest_mb=LARGEST_CONTRACT_MB
    )
    form = await _signing_form(request, deal_id, _("Upload the signed file"), intro, field)

    async def act(entries: Entries) -> Reply:
        await upload_contract(request, deal_id, entries.get("side"), entries["file"][0].content)
        return request.go(form.back, _("Your signature is on the contract."))

    return await request.handle(form, act)


@form_page("/contracts/{deal_id:int}/lots")
async def share(request: PageRequest, deal_id: FromPath[int]) -> Reply:
    request.expect(ShareContract)
    shown = await request.ask(show_contract, deal_id)
    options = {True: _("One contract for all the supplier's lots"), False: _("A contract for each lot")}
    choice = Radio("is_shared", _("Lots"), options, initial=shown.may_share)
    form = Form(ShareContract.caption, [choice], about=shown.number, back=f"/contracts/{deal_id}")
    return await request.offer(
        form, lambda entries: ShareContract(deal_id, **entries), _("The step is recorded.")
    )


@form_page("/contracts/{deal_id:int}/duplicates/new")
async def ask_for_duplicate(request: PageRequest, deal_id: FromPath[int]) -> Reply:
    request.expect(AskForDuplicate)
    number, reason = (await request.ask(show_contract, deal_id)).number, Field("reason", _("Reason"))
    form = Form(_("Ask for a duplicate"), [reason], about=number, back=f"/contracts/{deal_id}")
    return await request.offer(
        form, lambda entries: AskForDuplicate(deal_id, **entries), _("The duplicate is ready.")
    )


@get("/contracts/{deal_id:int}/duplicates/{duplicate_id:int}")
async def duplicate(request: PageRequest, deal_id: FromPath[int], duplicate_id: FromPath[int]) -> Reply:
    return await signed_now(request, await request.ask(duplicate_to_issue, deal_id, duplicate_id))


def tasks(context: Context) -> Iterator[Task]:
    if context.actor.role in SignContract.roles:
        for deal in awaiting_signature(context, MOST_OF_A_KIND):
            page = f"/contracts/{deal.id}"
            yield Task(deal.goods, deal.number, page, _("Sign the contract"), page, None)


ROUTES = (contract, file, sign, upload, share, ask_for_duplicate, duplicate)
