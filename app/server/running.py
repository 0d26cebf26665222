"""uvicorn, set up for this service."""

import socket
from types import FrameType

import uvicorn

from app.fix.gateway import Gateway
from app.server.application import create_app
from app.server.protocol import JoiningProtocol
from app.service.running import Service

GRACE_SECONDS = 5


class Server(uvicorn.Server):
    def __init__(self, service: Service, fix_listener: socket.socket | None = None) -> None:
        self._service, self._fix_listener = service, fix_listener
        self._gateway: Gateway | None = None
        config = uvicorn.Config(
            create_app(service),
            http=JoiningProtocol,
            # The application reads a proxy's headers itself, on the paths that need them.
            proxy_headers=False,
            access_log=False,
            log_config=None,
            server_header=False,
            # Compressing each message anew for each subscriber would cost more than the orders in it.
            ws_per_message_deflate=False,
            ws_max_size=1024,
            timeout_graceful_shutdown=GRACE_SECONDS,
        )
        super().__init__(config)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """uvicorn would raise the signal again after its own shutdown, and so cut the writer's short."""
        self.force_exit = self.should_exit
        self.should_exit = True

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        if self._fix_listener is not None:
            self._gateway = Gateway(self._service)
            await self._gateway.start(self._fix_listener)
        await super().startup(sockets)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        if self._gateway is not None:
            await self._gateway.stop()
        self._service.feeds.close()
        await super().shutdown(sockets)
