"""What the links in a saved search's e-mails do. They need no login."""

import hmac

from app.service.outbox.searches import mail_key
from app.service.requester import Requester
from auctions.search.saved import AnswerSearchMail
from core.base.refusal import not_found


def require_mail_key(requester: Requester, search_id: int, key: str) -> None:
    if not hmac.compare_digest(
        key.encode(errors="replace"), mail_key(requester.service.secret, search_id).encode()
    ):
        raise not_found()


async def answer_search_mail(requester: Requester, search_id: int, key: str, *, wants_mail: bool) -> None:
    require_mail_key(requester, search_id, key)
    requester.service.commands.count(("search", search_id))
    await requester.send_as_visitor(AnswerSearchMail(search_id, wants_mail), None)
