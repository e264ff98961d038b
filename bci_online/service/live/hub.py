"""Websocket clients. One that stops reading loses its oldest messages and slows nobody."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from fastapi import WebSocket, WebSocketDisconnect
from websockets.frames import Frame, Opcode

from bci_online.service.live.protocol import DirectProtocol

TOPICS = ("decision", "status", "signal", "cue", "game")
BACKLOG = 512


class _Client:
    def __init__(self, websocket: WebSocket, is_device: bool) -> None:
        self.websocket, self.is_device = websocket, is_device
        self.protocol = DirectProtocol.of(websocket.scope)
        # A device must not work through old moves before it gets to a STOP.
        self.queue: deque[str] = deque(maxlen=len(TOPICS) if is_device else BACKLOG)
        self.waiting = asyncio.Event()

    async def drain(self) -> None:
        with suppress(WebSocketDisconnect, RuntimeError):  # RuntimeError: it has just closed
            while await self.waiting.wait():
                while self.queue:
                    await self.websocket.send_text(self.queue.popleft())
                self.waiting.clear()


class Hub:
    """Passes each message to the clients that want its topic."""

    def __init__(self, on_drop: Callable[[], None]) -> None:
        self.count = 0
        self._on_drop = on_drop
        self._loop: asyncio.AbstractEventLoop | None = None
        self._readers: dict[str, dict[_Client, None]] = {topic: {} for topic in TOPICS}

    def wants(self, topic: str) -> bool:
        return bool(self._readers[topic])

    def publish(self, topic: str, text: str, for_devices: str | None = None) -> None:
        """From any thread. Clients that steer something may get another text."""
        if self._loop and self.wants(topic):
            with suppress(RuntimeError):  # the loop has ended
                self._loop.call_soon_threadsafe(self._fan_out, topic, text, for_devices or text)

    async def serve(self, websocket: WebSocket, topics: set[str], is_device: bool = False) -> None:
        """Until the client leaves. What it sends is ignored."""
        self._loop = asyncio.get_running_loop()
        client = _Client(websocket, is_device)
        await websocket.accept()
        sender = asyncio.create_task(client.drain())
        self.count += 1
        for topic in topics:
            self._readers[topic][client] = None
        try:
            while (await websocket.receive())["type"] != "websocket.disconnect":
                pass
        finally:
            self.count -= 1
            sender.cancel()
            for topic in topics:
                del self._readers[topic][client]

    def _fan_out(self, topic: str, usual: str, for_devices: str) -> None:
        texts = {usual, for_devices}
        frames = {text: Frame(Opcode.TEXT, text.encode()).serialize(mask=False) for text in texts}
        for client in self._readers[topic]:
            text = for_devices if client.is_device else usual
            if client.waiting.is_set() or not (
                client.protocol and client.protocol.try_write(frames[text])
            ):
                if len(client.queue) == client.queue.maxlen:
                    self._on_drop()
                client.queue.append(text)
                client.waiting.set()
