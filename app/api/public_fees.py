"""The tariff."""

from litestar import get

from app.api.call import Call
from clearing.fees.queries import TariffView, list_tariffs

TAG = "Public"


@get("/public/tariffs", summary="Each market's tariff, and those that have been announced")
async def tariffs(request: Call) -> list[TariffView]:
    return await request.ask(list_tariffs)


ROUTES = (tariffs,)
