"""What membership asks of the operator and of a member."""

from collections.abc import Iterator

from app.pages.membership import words
from app.pages.task import MOST_OF_A_KIND, Task
from arbitration.membership.decisions import AnswerRequest
from arbitration.membership.queries import show_flags
from core.base.access import Role
from core.base.text import _
from core.reference.context import Context
from core.reference.members.application_queries import list_applications
from core.store.paging import LARGEST_PAGE, PageQuery
from reporting.decisions.agreements import SignAgreement, agreements_to_sign


def tasks(context: Context) -> Iterator[Task]:
    for agreement in (
        agreements_to_sign(context)[:MOST_OF_A_KIND] if context.actor.role in SignAgreement.roles else ()
    ):
        page = f"/agreements/{agreement.id}"
        yield Task(
            _("Service agreement"), agreement.name, page, _("Sign the agreement"), f"{page}/sign", None
        )
    if context.actor.role is not Role.OPERATOR:
        return
    for one in list_applications(context, PageQuery(limit=LARGEST_PAGE), only_waiting=True).items[
        -MOST_OF_A_KIND:
    ]:
        page = f"/applications/{one.id}"
        yield Task(one.details.name, one.number, page, _("Decide on the application"), page, one.due_at)
    flags = show_flags(context)
    for asked in flags.requests:
        page = f"/members/{asked.member}"
        yield Task(
            asked.name,
            words.CHANGES[asked.change],
            page,
            AnswerRequest.caption,
            f"{page}/requests/{asked.id}",
            asked.due_at,
        )
    for code, name in flags.late_payers.items():
        yield Task(
            name, _("Repeated late payment"), f"/members/{code}", _("Look into it"), f"/members/{code}", None
        )
    if flags.members < flags.least_members:
        text = _(
            "Members: {count}. The rules ask for at least {least}.",
            count=flags.members,
            least=flags.least_members,
        )
        yield Task(
            _("Too few members"), text, "/members", _("Applications for membership"), "/applications", None
        )
