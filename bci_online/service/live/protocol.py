"""uvicorn's websocket, with a limit on what a client may send, and a short cut for sending."""

import socket
import time
from collections.abc import Mapping
from typing import Any

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol
from websockets.frames import CloseCode, Frame

from bci_online.limits import MAX_CLIENT_BYTES_PER_S, MAX_CLIENT_FRAMES_PER_S

SLICE = 512  # bytes that are parsed before the limit is looked at again
_EXTENSION = "bci_online.protocol"


class DirectProtocol(WebSocketsSansIOProtocol):
    """The limit has to be here: uvicorn parses all that has arrived before the application runs.

    The short cut frames a message once, and writes it to each socket. Through ASGI, each client
    costs a task switch and a framing of its own.
    """

    _second, _frames, _bytes = 0, 0, 0

    @staticmethod
    def of(scope: Mapping[str, Any]) -> "DirectProtocol | None":
        return (scope.get("extensions") or {}).get(_EXTENSION, {}).get("protocol")

    async def run_asgi(self) -> None:
        self.scope["extensions"][_EXTENSION] = {"protocol": self}
        # Small buffers, so that a backlog builds up in our queue, where it is bounded.
        self.transport.set_write_buffer_limits(high=0)
        self.transport.get_extra_info("socket").setsockopt(
            socket.SOL_SOCKET, socket.SO_SNDBUF, 2**16
        )
        try:
            await super().run_asgi()
        finally:  # or the connection's buffers would wait for a full garbage collection
            del self.scope["extensions"][_EXTENSION]

    def try_write(self, frame: bytes) -> bool:
        if self.close_sent or self.transport.is_closing() or self.transport.get_write_buffer_size():
            return False
        self.transport.write(frame)
        return True

    def data_received(self, data: bytes) -> None:
        if (second := int(time.monotonic())) != self._second:
            self._second, self._frames, self._bytes = second, 0, 0
        if not self.handshake_initiated:  # uvicorn hands over the request alone
            return super().data_received(data)
        for at in range(0, len(data), SLICE):
            if self.transport.is_closing():
                return
            if self._frames > MAX_CLIENT_FRAMES_PER_S or self._bytes > MAX_CLIENT_BYTES_PER_S:
                return self._refuse()
            self._bytes += len(part := data[at : at + SLICE])
            super().data_received(part)

    def handle_events(self) -> None:
        self._frames += sum(isinstance(event, Frame) for event in self.conn.events)
        super().handle_events()

    def _refuse(self) -> None:
        reason = f"Send at most {MAX_CLIENT_FRAMES_PER_S} small messages a second."
        self.conn.fail(CloseCode.POLICY_VIOLATION, reason)
        self.transport.write(b"".join(self.conn.data_to_send()))
        self.close_sent = True
        self.transport.abort()
