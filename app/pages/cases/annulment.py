"""Annulling a deal in securities on a ruling from outside the arbitration."""

from litestar.params import FromPath

from app.pages.fields import Files, Paragraph, Radio
from app.pages.forms import RECORDED, Form
from app.pages.request import PageRequest, Reply, form_page
from app.service.limits import LARGEST_UPLOAD_BYTES
from clearing.deals import show_deal
from clearing.securities.annulment import AnnulDeal, Authority
from core.base.text import _


@form_page("/deals/{deal_id:int}/annul", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def annul(request: PageRequest, deal_id: FromPath[int]) -> Reply:
    request.expect(AnnulDeal)
    deal = await request.ask(show_deal, deal_id)
    fields = [
        Radio(
            "authority",
            _("Who has ruled"),
            {Authority.COURT: _("A court"), Authority.COUNCIL: _("The exchange's council")},
        ),
        Paragraph("reason", _("Reason")),
        Files("ruling", _("The ruling"), many=False),
    ]
    warning = _("The securities and the money go back, and the results and reports are corrected.")
    form = Form(
        AnnulDeal.caption,
        fields,
        about=f"{deal.number} · {deal.goods}",
        warning=warning,
        dangerous=True,
        back=f"/deals/{deal_id}",
    )
    return await request.offer(
        form,
        lambda entries: AnnulDeal(deal_id, entries["authority"], entries["reason"], entries["ruling"][0]),
        RECORDED,
    )


ROUTES = (annul,)
