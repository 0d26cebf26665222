"""The tariff."""

from litestar import get

from app.api.request import ApiRequest
from clearing.fees.queries import TariffView, list_tariffs

TAG = "Public"


@get("/public/tariffs", summary="Each market's tariff, and those that have been announced")
async def tariffs(request: ApiRequest) -> list[TariffView]:
    return await request.ask(list_tariffs)


ROUTES = (tariffs,)
