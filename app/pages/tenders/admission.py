"""Applying for lots, the table of applicants, the committee, lists and deposits."""

from litestar import get
from litestar.datastructures import FormMultiDict
from litestar.params import FromPath

from app.http.reports import signed_now
from app.pages import tender_words as words
from app.pages.fields import Check, Checks, Field, Files, Hidden, Paragraph, texts
from app.pages.forms import Entries, Form
from app.pages.pickers import application_options, party_picker
from app.pages.profile import YOUR_PASSWORD
from app.pages.request import PageRequest, Reply, form_page
from app.pages.tenders.forms import PURCHASE, Lots, lots_field, open_for, step_form
from app.service.actions.signing import sign_protocol
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.procurement.applications import GROUND_NAMES
from auctions.procurement.states import BEFORE_BIDDING
from auctions.procurement.tables import RefusalGround, Standing
from auctions.tenders import admission, ranges
from auctions.tenders.admission_queries import AdmissionTable, show_admission, show_committee
from auctions.tenders.applying import ApplyToPurchase, PlaceDeposits, deposits_due
from auctions.tenders.committee import SetCommittee
from auctions.tenders.duties import PurchaseAction
from auctions.tenders.loaded import purchase_of
from auctions.tenders.queries import show_purchase
from core.base.money import MONEY
from core.base.numbers import parse_number
from core.base.refusal import Refusal
from core.base.text import _, joined
from reporting.admission_protocols import SignProtocol, admission_protocol_to_issue, vote_in_words

Id = FromPath[int]


@form_page(PURCHASE + "/apply", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def apply(request: PageRequest, purchase_id: Id) -> Reply:
    purchase = await open_for(request, purchase_id, PurchaseAction.APPLY)
    free = [
        one.number
        for one in purchase.lots
        if one.state in BEFORE_BIDDING and one.own_standing not in (Standing.PENDING, Standing.ADMITTED)
    ]
    required = purchase.terms.qualification_papers if purchase.terms else ""
    lots: list[Field] = [lots_field(free)]
    if purchase.may_carry_over:
        hint = _("Leave this empty for the lots of your earlier application.")
        lots = [
            Check("carries_over", _("Carry over my earlier application and its papers"), initial=True),
            Lots("lots", _("Lots"), hint=hint, optional=True),
        ]
    fields = [
        *await party_picker(request),
        *lots,
        Files("papers", _("Papers"), optional=True),
        *application_options(request, has_deposit=bool(purchase.terms and purchase.terms.deposit_percent)),
        Paragraph("note", _("Note"), 2, optional=True),
    ]
    form = step_form(
        purchase,
        PurchaseAction.APPLY,
        fields,
        facts=[(_("Papers that prove them"), required)] * bool(required),
        intro=_("One application and one set of papers cover all these lots."),
    )
    return await request.offer(
        form, lambda entries: ApplyToPurchase(purchase_id, **entries), _("The application is sent.")
    )


def _verdicts(sent: FormMultiDict, table: AdmissionTable) -> list[admission.AdmissionVerdict]:
    verdicts = []
    for applicant in table.applicants:
        word, lots, reason = (
            "".join(texts(sent, f"{name}-{applicant.id}")[:1]) for name in ("verdict", "lots", "reason")
        )
        if word not in ("admit", "tie", *RefusalGround):
            continue
        ground = RefusalGround(word) if word in tuple(RefusalGround) else None
        seen = texts(sent, f"paper-{applicant.id}")
        if ground is RefusalGround.MISSING_PAPERS and not reason.strip():
            reason = "; ".join(name for at, name in enumerate(table.required_papers) if str(at) not in seen)
        if word != "admit" and not reason.strip():
            raise Refusal("required", _("Give the reason for your decision on {name}.", name=applicant.name))
        verdicts.append(
            admission.AdmissionVerdict(
                applicant.id, None if word == "tie" else ground is None, ranges.parsed(lots), ground, reason
            )
        )
    if not verdicts:
        raise Refusal("required", _("Choose a decision for at least one applicant."))
    return verdicts


@form_page(PURCHASE + "/admission")
async def table(request: PageRequest, purchase_id: Id) -> Reply:
    purchase, shown = (
        await request.ask(show_purchase, purchase_id),
        await request.ask(show_admission, purchase_id),
    )
    sent = await request.form() if request.method == "POST" else FormMultiDict()

    async def act(_entries: Entries) -> Reply:
        await request.send_command(admission.DecideApplicants(purchase_id, _verdicts(sent, shown)))
        return request.go(
            request.here, _("Your votes are recorded.") if shown.committee else _("The decision is recorded.")
        )

    return await request.handle(
        Form(
            _("Record my votes") if shown.committee else admission.DecideApplicants.caption,
            back=f"/purchases/{purchase_id}",
        ),
        act,
        "tenders/admission.html",
        purchase=purchase,
        table=shown,
        typed=lambda name: texts(sent, name),
        lots_in=lambda one, standing: ranges.spelled(lot for lot, own in one.lots.items() if own == standing),
        vote_in_words=vote_in_words,
        grounds=GROUND_NAMES,
        words=words,
    )


@get(PURCHASE + "/admission.pdf")
async def protocol(request: PageRequest, purchase_id: Id) -> Reply:
    return await signed_now(request, await request.ask(admission_protocol_to_issue, purchase_id))


@form_page(PURCHASE + "/sign")
async def sign(request: PageRequest, purchase_id: Id) -> Reply:
    request.expect(SignProtocol)
    purchase, shown = (
        await open_for(request, purchase_id, PurchaseAction.SIGN),
        await request.ask(show_admission, purchase_id),
    )
    form = step_form(
        purchase,
        PurchaseAction.SIGN,
        [
            Hidden("vote", _("Vote"), initial=shown.protocol.last_vote_id if shown.protocol else 0),
            YOUR_PASSWORD,
        ],
        intro=_(
            "The exchange holds a key in your name, and uses it only when you confirm with your password."
        ),
        facts=[
            (
                joined([one.name], ""),
                joined(
                    [joined([vote.member, vote.lots, vote_in_words(vote)], " · ") for vote in one.votes], "\n"
                ),
            )
            for one in shown.applicants
            if one.votes
        ],
        warning=_("A signature cannot be taken back."),
    )

    async def act(entries: Entries) -> Reply:
        await sign_protocol(
            request, purchase_id, int(parse_number(entries["vote"], ".")), entries["password"]
        )
        return request.go(f"/purchases/{purchase_id}/admission", _("Your signature is on the protocol."))

    return await request.handle(form, act)


@form_page(PURCHASE + "/lists")
async def lists(request: PageRequest, purchase_id: Id) -> Reply:
    purchase = await open_for(request, purchase_id, PurchaseAction.LISTS)
    ready = await request.ask(lambda context: admission.lots_to_list(purchase_of(context, purchase_id)))
    intro = _(
        "Applications stay open until their deadline. "
        "If one comes or is withdrawn, that lot's list comes back to you."
    )
    form = step_form(purchase, PurchaseAction.LISTS, facts=[(_("Lots"), ranges.spelled(ready))], intro=intro)
    return await request.offer(
        form, lambda _entries: admission.FileLists(purchase_id), _("The lists are filed.")
    )


@form_page(PURCHASE + "/deposits")
async def deposits(request: PageRequest, purchase_id: Id) -> Reply:
    purchase = await open_for(request, purchase_id, PurchaseAction.DEPOSITS)
    due = await request.ask(lambda context: deposits_due(purchase_of(context, purchase_id)))
    total = request.money(MONEY.decimal(sum(minor for _account, minor in due.values())))
    form = step_form(
        purchase, PurchaseAction.DEPOSITS, [lots_field(list(due))], facts=[(_("For all these lots"), total)]
    )
    return await request.offer(
        form, lambda entries: PlaceDeposits(purchase_id, **entries), _("The deposits are held.")
    )


@form_page("/accounts/{code:str}/committee")
async def committee(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(SetCommittee)
    seats = await request.ask(show_committee, code)
    field = Checks(
        "users",
        _("Committee"),
        {one.user_id: one.name for one in seats},
        initial=[one.user_id for one in seats if one.is_member],
        optional=True,
    )
    intro = _(
        "Its members vote on each applicant, and a majority decides. "
        "With no committee, the buyer or its broker decides alone."
    )
    form = Form(SetCommittee.caption, [field], about=code, intro=intro, back=f"/plan?account={code}")
    return await request.offer(
        form, lambda entries: SetCommittee(code, entries["users"]), _("The details are saved.")
    )


ROUTES = (apply, table, protocol, sign, lists, deposits, committee)
