"""What the supplier's broker keeps ready: a saved search and its client's papers."""

from datetime import date, time, timedelta

from app.demo import cast
from app.demo.stage import Stage
from app.demo.stories import Story
from auctions.procurement.paper_store import StorePaper
from auctions.search.saved import SaveSearch
from auctions.search.tables import LotCriteria
from core.base.calendar import Calendar
from core.store.files import Upload

_PAPERS = (("Licence", "licence.txt", 400), ("Certificate of no tax debt", "tax-certificate.txt", 13))


def broker_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    firm = cast.SUPPLIER
    yield calendar.moment(today, time(10, 20))
    stage.do(firm.trader, SaveSearch("Pipes", LotCriteria("pipes"), firm.account))
    for title, name, days in _PAPERS:
        paper = Upload(name, f"A fictional paper of {firm.client_name}.\n".encode())
        stage.do(firm.trader, StorePaper(firm.account, title, paper, today + timedelta(days=days)))
