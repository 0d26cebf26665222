"""The Atom feeds: of announcements, results and news together, and of the lots that a search finds."""

from datetime import datetime
from typing import NamedTuple
from urllib.parse import urlencode
from xml.etree.ElementTree import Element, SubElement, tostring

from msgspec.structs import asdict

from auctions.procurement.queries.listing import AuctionSummary, Phase
from auctions.search.queries import newest_lots
from auctions.search.tables import LotCriteria
from core.base.i18n import Localizer
from core.base.inputs import xml_safe
from core.base.text import _
from core.reference.context import Context
from core.store.paging import PageQuery
from reporting.news import list_news
from reporting.results.queries import PublishedDay, list_publications

ENTRIES, MOST_LOTS = 30, 100
"""Of results and of news each, and of lots."""
SEARCH_PATH = "/api/v1/public/auctions.atom"
PATH = "/api/v1/public/feed.atom"


class _Entry(NamedTuple):
    at: datetime
    path: str
    title: str
    text: str


def atom_feed(context: Context, site: str, reader: Localizer) -> bytes:
    profile, newest = context.reference.profile, PageQuery(limit=ENTRIES)
    entries = [_results(one, profile.currency, reader) for one in list_publications(context, newest).items]
    entries += [
        _Entry(n.published_at, f"/news/{n.id}", n.title, n.text) for n in list_news(context, newest).items
    ]
    entries += _lots(context, LotCriteria(), reader)
    return _feed(context, site, PATH, profile.name, reader, entries)


def search_feed(context: Context, site: str, criteria: LotCriteria, reader: Localizer) -> bytes:
    title = " · ".join(filter(None, (context.reference.profile.name, criteria.search)))
    return _feed(
        context, site, f"{SEARCH_PATH}?{query_of(criteria)}", title, reader, _lots(context, criteria, reader)
    )


def query_of(criteria: LotCriteria) -> str:
    """As the query of an address."""
    given = asdict(criteria) | {"phase": None if criteria.phase is Phase.ANY else criteria.phase}
    return urlencode({name: value for name, value in given.items() if value not in (None, "")})


def _lots(context: Context, criteria: LotCriteria, reader: Localizer) -> list[_Entry]:
    def entry(at: datetime, lot: AuctionSummary) -> _Entry:
        text = _(
            "{initiator}. Start price: {price} {currency}. Bidding opens on {moment}.",
            initiator=lot.initiator,
            price=lot.start_price,
            currency=context.reference.currency,
            moment=lot.opens_at or "",
        )
        return _Entry(at, f"/auctions/{lot.id}", f"{lot.number} · {lot.lot}", reader.say(text))

    return [entry(*one) for one in newest_lots(context, criteria, MOST_LOTS)]


def _feed(
    context: Context, site: str, path: str, title: str, reader: Localizer, entries: list[_Entry]
) -> bytes:
    profile = context.reference.profile
    entries.sort(key=lambda entry: entry.at, reverse=True)
    founded_at = min(version.published_at for version in context.reference.versions.values())
    feed = Element("feed", {"xmlns": "http://www.w3.org/2005/Atom", "xml:lang": reader.language})
    _fill(
        feed,
        id=site + path,
        title=title,
        updated=(entries[0].at if entries else founded_at).isoformat(),
    )
    _fill(SubElement(feed, "author"), name=profile.name)
    SubElement(feed, "link", rel="self", href=site + path)
    for one in entries:
        entry = SubElement(feed, "entry")
        _fill(entry, id=site + one.path, title=one.title, updated=one.at.isoformat(), summary=one.text)
        SubElement(entry, "link", href=site + one.path)
    return bytes(tostring(feed, "utf-8", xml_declaration=True))


def _results(published: PublishedDay, currency: str, reader: Localizer) -> _Entry:
    day, version = published.day, published.version
    title = _("Corrected results of {day}", day=day) if version.reason else _("Results of {day}", day=day)
    sums = _(
        "Deals: {count}. Turnover: {turnover} {currency}.",
        count=version.deal_count,
        turnover=version.turnover,
        currency=currency,
    )
    parts = (version.reason, sums if version.deal_count else _("There were no deals on {day}.", day=day))
    text = " ".join(reader.say(part) for part in parts if part)
    return _Entry(
        version.published_at, f"/results?day={day}&version={version.version}", reader.say(title), text
    )


def _fill(parent: Element, **texts: str) -> None:
    for name, text in texts.items():
        SubElement(parent, name).text = xml_safe(text)
