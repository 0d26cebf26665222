"""The front page and the check of a document."""

from typing import Any

from litestar import get

from app.pages.fields import Files
from app.pages.forms import Entries, Form
from app.pages.request import PageRequest, Reply, form_page
from app.service.actions.checking import check_document
from app.service.limits import LARGEST_SIGNED_UPLOAD_BYTES
from auctions.book.market_data import list_instruments
from auctions.procurement.queries.listing import Phase, list_announcements
from core.base.text import _
from core.reference.context import Context
from core.reference.sessions.queries import list_markets
from core.store.paging import PageQuery
from reporting.contracts.announced import LARGEST_CONTRACT_MB
from reporting.news import list_news
from reporting.results.queries import list_publications, procurement_savings

_ON_FRONT_PAGE = PageQuery(limit=6)


@get("/")
async def home(request: PageRequest) -> Reply:
    return await request.page("home.html", **await request.ask(_front_page))


def _front_page(context: Context) -> dict[str, Any]:
    market = min(list_markets(context), key=lambda one: one.market != "commodities", default=None)
    books = list_instruments(context, _ON_FRONT_PAGE, market.market).items if market else []
    return {
        "running": list_announcements(context, Phase.RUNNING, _ON_FRONT_PAGE).items,
        "ended": list_announcements(context, Phase.ENDED, _ON_FRONT_PAGE).items,
        "books": [one for one in reversed(books) if one.day],
        "market": market,
        "published": list_publications(context, PageQuery(limit=3)).items,
        "news": list_news(context, PageQuery(limit=3)).items,
        "savings": procurement_savings(context),
    }


@form_page("/verify", request_max_body_size=LARGEST_SIGNED_UPLOAD_BYTES)
async def verify(request: PageRequest) -> Reply:
    form = Form(
        _("Check a document"),
        [
            Files(
                "file",
                _("Signed PDF or CMS"),
                many=False,
                accept=".pdf,.cms,.p7s,.p7m,.sig,application/pdf",
                largest_mb=LARGEST_CONTRACT_MB,
            ),
            Files(
                "content",
                _("What a detached CMS signs"),
                many=False,
                optional=True,
                largest_mb=LARGEST_CONTRACT_MB,
            ),
        ],
        submit=_("Check"),
        intro=_(
            "See who signed a file and when, whether it has changed, and whether this exchange issued it."
        ),
        back="/",
    )

    async def act(entries: Entries) -> Reply:
        file = entries["file"][0]
        verdict = await check_document(
            request, file.content, next((one.content for one in entries["content"]), None)
        )
        return await request.page("verify.html", form=form, verdict=verdict, file_name=file.name)

    return await request.handle(form, act, "verify.html", verdict=None)


ROUTES = (home, verify)
