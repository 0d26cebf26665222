"""The Atom feed of results and news."""

from datetime import datetime
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from core.base.i18n import Localizer
from core.base.text import _
from core.reference.context import Context
from core.store.paging import PageQuery
from reporting.news import list_news
from reporting.results.queries import PublishedDay, list_publications

ENTRIES = 30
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
    entries.sort(key=lambda entry: entry.at, reverse=True)
    founded_at = min(version.published_at for version in context.reference.versions.values())
    feed = Element("feed", {"xmlns": "http://www.w3.org/2005/Atom", "xml:lang": reader.language})
    _fill(
        feed,
        id=site + PATH,
        title=profile.name,
        updated=(entries[0].at if entries else founded_at).isoformat(),
    )
    _fill(SubElement(feed, "author"), name=profile.name)
    SubElement(feed, "link", rel="self", href=site + PATH)
    for one in entries[:ENTRIES]:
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
        # The only characters that users can type and XML cannot hold.
        SubElement(parent, name).text = text.replace("\ufffe", "").replace("\uffff", "")
