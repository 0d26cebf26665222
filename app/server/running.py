"""uvicorn, set up for this service."""

import socket
from types import FrameType

import uvicorn

from app.server.application import create_app
from app.service.running import Service

GRACE_SECONDS = 5


class Server(uvicorn.Server):
    def __init__(self, service: Service) -> None:
        self._service = service
        config = uvicorn.Config(
            create_app(service),
            http="httptools",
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

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._service.feeds.close()
        await super().shutdown(sockets)
