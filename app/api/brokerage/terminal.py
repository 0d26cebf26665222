"""The list of books, the watch list and net positions."""

from litestar import delete, get, put
from litestar.params import FromPath

from app.api.request import ApiRequest
from auctions.book.watch_list import BookEntry, WatchBook, list_books
from reporting.registers.net_positions import NetPosition, net_positions

TAG = "Markets"


@get("/books", summary="Every instrument that has a book, and whether the caller watches it")
async def books(request: ApiRequest) -> list[BookEntry]:
    return await request.ask(list_books)


@put("/me/watch-list/{code:str}", summary="Watch a book", status_code=204)
async def watch(request: ApiRequest, code: FromPath[str]) -> None:
    await request.send_command(WatchBook(code, watched=True))


@delete("/me/watch-list/{code:str}", summary="Stop watching a book")
async def unwatch(request: ApiRequest, code: FromPath[str]) -> None:
    await request.send_command(WatchBook(code, watched=False))


@get(
    "/instruments/{code:str}/net-positions",
    summary="What the caller's accounts have bought and sold of it today",
)
async def positions(request: ApiRequest, code: FromPath[str]) -> list[NetPosition]:
    return await request.ask(net_positions, code)


ROUTES = (books, watch, unwatch, positions)
