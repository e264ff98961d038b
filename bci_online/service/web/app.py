"""The FastAPI application: the page, the websocket, health and metrics, around the API."""

import asyncio
import logging
import mimetypes
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from itertools import count
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, WebSocket
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.cors import CORSMiddleware
from fastapi.responses import FileResponse, JSONResponse, PlainTextResponse
from fastapi.staticfiles import StaticFiles
from fastapi_offline import FastAPIOffline
from prometheus_client import CONTENT_TYPE_LATEST
from starlette.types import ASGIApp, Receive, Scope, Send

from bci_online import __version__
from bci_online.caller import Reader, writing_for
from bci_online.errors import UserError
from bci_online.service import schemas
from bci_online.service.core import Service
from bci_online.service.live.hub import TOPICS
from bci_online.service.web.access import Access, Guard
from bci_online.service.web.routes import api
from bci_online.service.web.status import game_of, status_of
from bci_online.terminal import printable

log = logging.getLogger(__name__)

STATIC = Path(__file__).with_name("static")
TICK_S = 0.1
ROUNDS_IN_A_MESSAGE = 50


def create_app(service: Service, access: Access) -> FastAPI:
    """The page and every route, behind the `Guard`."""

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        ticker = asyncio.create_task(_tick(service))
        yield
        ticker.cancel()

    app = FastAPIOffline(
        title="bci-online",
        version=__version__,
        description="EEG in, U/D/L/R out. Decisions come over the websocket `/ws`.",
        lifespan=lifespan,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
    )
    mimetypes.add_type("text/javascript", ".js")  # Windows' registry may say otherwise
    app.mount("/static", StaticFiles(directory=STATIC))
    app.include_router(api(service))
    app.add_middleware(
        CORSMiddleware, allow_origins=access.origins, allow_methods=["*"], allow_headers=["*"]
    )
    app.add_middleware(_in_the_pages_words)
    app.add_middleware(Guard, access=access)

    @app.exception_handler(UserError)
    async def refuse(_: Request, error: UserError) -> JSONResponse:
        setting = error.setting.argument if error.setting else None
        return JSONResponse({"detail": printable(str(error)), "setting": setting}, 400)

    @app.exception_handler(RequestValidationError)
    async def refuse_body(_: Request, error: RequestValidationError) -> JSONResponse:
        # Without the input, which may be NaN and so cannot be sent back as JSON.
        faults = [{key: fault[key] for key in ("type", "loc", "msg")} for fault in error.errors()]
        return JSONResponse({"detail": faults}, 422)

    @app.get("/", include_in_schema=False)
    async def page() -> FileResponse:
        return FileResponse(STATIC / "index.html")

    @app.get("/health")
    async def health() -> schemas.Health:
        """Answers while the process serves, with or without a signal."""
        return schemas.Health()

    @app.get("/metrics", response_class=PlainTextResponse)
    async def metrics() -> PlainTextResponse:
        """For Prometheus: the time in each stage, gaps, skipped hops and dropped messages."""
        return PlainTextResponse(service.metrics.render(), media_type=CONTENT_TYPE_LATEST)

    messages: dict[int | str, Any] = {
        "default": {"model": schemas.Message, "description": "Each message on the websocket"}
    }

    @app.get("/ws", status_code=426, responses=messages, summary="Websocket")
    async def websocket_manual(topics: str = "decision", device: bool = False) -> schemas.Problem:
        """Open this as a websocket. `topics` lists some of decision, status, signal, cue and game.

        A client that steers something says `device=true`, and is then held as an output is.
        """
        return schemas.Problem(detail="Open this address as a websocket: ws://HOST:PORT/ws.")

    @app.websocket("/ws")
    async def websocket(client: WebSocket, topics: str = "decision", device: bool = False) -> None:
        wanted = set(topics.split(","))
        if not wanted <= set(TOPICS):
            detail = f"topics is {topics[:80]!r}. Choose from: {', '.join(TOPICS)}."
            return await client.send_denial_response(JSONResponse({"detail": detail}, 400))
        with service.holds.device_attached() if device else nullcontext():
            await service.publisher.hub.serve(client, wanted, device)

    return app


def _in_the_pages_words(app: ASGIApp) -> ASGIApp:
    async def worded(scope: Scope, receive: Receive, send: Send) -> None:
        with writing_for(Reader.PAGE):
            await app(scope, receive, send)

    return worded


async def _tick(service: Service) -> None:
    hub = service.publisher.hub
    for turn in count():
        await asyncio.sleep(TICK_S)
        try:
            if hub.wants("signal") or turn % 5 == 0:
                service.metrics.observe()
                signal = service.monitor.update(service.live.model, hub.wants("signal"))
                if signal:
                    hub.publish("signal", signal.model_dump_json())
            if hub.wants("status") and turn % 2 == 0:
                hub.publish("status", status_of(service).model_dump_json())
            if hub.wants("game"):
                hub.publish("game", game_of(service, ROUNDS_IN_A_MESSAGE).model_dump_json())
        except Exception:  # the page must go on showing the state
            log.exception("The monitor failed.")
