"""Questions, applications, the admitted list and deposits."""

from decimal import Decimal

from litestar.params import FromPath

from app.pages import names
from app.pages.auctions.steps import AUCTION, open_for, step_form
from app.pages.fields import Files, Paragraph, Radio
from app.pages.pickers import application_options, party_picker
from app.pages.request import PageRequest, Reply, form_page
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.procurement.applications import (
    AddPapers,
    AdmitApplicant,
    Apply,
    FileList,
    PlaceDeposit,
    RefuseApplicant,
    WithdrawApplication,
)
from auctions.procurement.bidding import FEWEST_BIDDERS
from auctions.procurement.queries.detail import AuctionView
from auctions.procurement.queries.duties import Action
from auctions.procurement.questions import AnswerQuestion, AskQuestion
from auctions.procurement.tables import Standing
from core.base.refusal import not_found
from core.base.text import Text, Value, _

_APPLICATION = AUCTION + "/applications/{application_id:int}"
_FINAL = _("This cannot be undone.")


@form_page(AUCTION + "/ask")
async def ask(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.ASK)
    fields = [*await party_picker(request), Paragraph("text", _("Question"), 5)]
    intro = _("The question is published with its answer. Nobody is told who asked.")
    form = step_form(auction, Action.ASK, fields, submit=_("Send"), intro=intro)
    return await request.offer(
        form, lambda entries: AskQuestion(auction_id, **entries), _("The question is sent.")
    )


@form_page(AUCTION + "/questions/{question_id:int}/answer")
async def answer(request: PageRequest, auction_id: FromPath[int], question_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.ANSWER)
    asked = [(_("Question"), question.text) for question in auction.questions if question.id == question_id]
    if not asked:
        raise not_found()
    fields = [Paragraph("answer", _("Answer"), 5, hint=_("It is published, and cannot be changed."))]
    return await request.offer(
        step_form(auction, _("Answer the question"), fields, submit=_("Publish"), facts=asked),
        lambda entries: AnswerQuestion(auction_id, question_id, **entries),
        _("The answer is published."),
    )


@form_page(AUCTION + "/apply", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def apply(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.APPLY)
    terms = auction.terms
    facts: list[tuple[Text, Value]] = [
        (_("Qualification requirements"), terms.qualification),
        (_("Papers that prove them"), terms.qualification_papers),
        (_("Deposit"), request.money(terms.deposit) if terms.deposit else ""),
    ]
    fields = [
        *await party_picker(request),
        Files("papers", _("Papers"), optional=True),
        *application_options(request, has_deposit=bool(terms.deposit)),
        Paragraph("note", _("Note to the initiator"), optional=True),
    ]
    intro = _("Only the initiator, its broker and the exchange see an application.")
    form = step_form(auction, Action.APPLY, fields, intro=intro, facts=[fact for fact in facts if fact[1]])
    return await request.offer(
        form, lambda entries: Apply(auction_id, **entries), _("The application is sent.")
    )


@form_page(AUCTION + "/papers", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def add_papers(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.ADD_PAPERS)
    form = step_form(auction, Action.ADD_PAPERS, [Files("papers", _("Papers"))])
    return await request.offer(
        form, lambda entries: AddPapers(auction_id, **entries), _("The papers are added.")
    )


@form_page(AUCTION + "/withdraw")
async def withdraw(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.WITHDRAW)
    intro = _("A deposit that was placed is released. You can apply again while applications are open.")
    form = step_form(auction, Action.WITHDRAW, intro=intro, dangerous=True)
    return await request.offer(
        form, lambda _entries: WithdrawApplication(auction_id), _("The application is withdrawn.")
    )


def _applicant(auction: AuctionView, application_id: int) -> list[tuple[Text, Value]]:
    for application in auction.applications:
        if application.id == application_id:
            return [(_("Applicant"), application.name), (_("Broker"), application.broker)]
    raise not_found()


@form_page(_APPLICATION + "/admit")
async def admit(request: PageRequest, auction_id: FromPath[int], application_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.QUALIFY)
    return await request.offer(
        step_form(
            auction, _("Admit the applicant"), facts=_applicant(auction, application_id), warning=_FINAL
        ),
        lambda _entries: AdmitApplicant(auction_id, application_id),
        _("The applicant is admitted."),
        lambda _none: f"/auctions/{auction_id}#applications",
    )


@form_page(_APPLICATION + "/refuse")
async def refuse(request: PageRequest, auction_id: FromPath[int], application_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.QUALIFY)
    fields = [
        Radio("ground", _("Ground"), names.GROUNDS),
        Paragraph("reason", _("Reason"), hint=_("Say which paper or requirement. The applicant reads it.")),
    ]
    facts = _applicant(auction, application_id)
    return await request.offer(
        step_form(auction, _("Refuse the applicant"), fields, facts=facts, warning=_FINAL, dangerous=True),
        lambda entries: RefuseApplicant(auction_id, application_id, **entries),
        _("The applicant is refused."),
        lambda _none: f"/auctions/{auction_id}#applications",
    )


@form_page(AUCTION + "/list")
async def file_list(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.FILE_LIST)
    admitted = [one.name for one in auction.applications if one.standing is Standing.ADMITTED]
    form = step_form(auction, Action.FILE_LIST, facts=[(_("Admitted participants"), "\n".join(admitted))])
    form.intro = _("Applications stay open until their deadline. If another comes, file the list again.")
    if len(admitted) < FEWEST_BIDDERS:
        form.warning = _("Fewer than two are admitted, so there is no list to file yet.")
    return await request.offer(form, lambda _entries: FileList(auction_id), _("The admitted list is filed."))


@form_page(AUCTION + "/deposit")
async def deposit(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.DEPOSIT)
    admitted = (one for one in auction.applications if one.own and one.standing is Standing.ADMITTED)
    facts = [
        *((_("On behalf of"), one.name) for one in admitted),
        (_("Deposit"), request.money(auction.terms.deposit or Decimal())),
    ]
    intro = _("The sum is held until the auction ends. The winner's is held until the deal is performed.")
    form = step_form(auction, Action.DEPOSIT, intro=intro, facts=facts)
    return await request.offer(form, lambda _entries: PlaceDeposit(auction_id), _("The deposit is held."))


ROUTES = (ask, answer, apply, add_papers, withdraw, admit, refuse, file_list, deposit)
