"""Running the service until it is told to end."""

import asyncio
import atexit
import gc
import logging
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from types import FrameType
from typing import Self

import uvicorn
from threadpoolctl import threadpool_limits

from bci_online.limits import MAX_CLIENTS, MAX_MESSAGE_BYTES
from bci_online.service.core import Service, Settings
from bci_online.service.live.protocol import DirectProtocol
from bci_online.service.web.access import Access
from bci_online.service.web.app import create_app
from bci_online.service.web.console import when_console_closes
from bci_online.service.web.ports import listen
from bci_online.streams.headset import SyntheticHeadset

__all__ = ["RunningService"]

log = logging.getLogger(__name__)


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, service: Service) -> None:
        super().__init__(config)
        self._service = service

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.should_exit = True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Devices and clients get STOP first. A client that does not read is not waited for."""
        await asyncio.to_thread(self._service.close)
        for connection in list(self.server_state.connections):
            if connection.transport.get_write_buffer_size():
                connection.transport.abort()
        await super().shutdown(sockets)


class RunningService:
    """The service, from taking its port until `stop`. As a context manager, it stops on leaving.

    Parameters
    ----------
    settings, access, port, headset : Settings, Access, int, SyntheticHeadset
        `serve` makes these from its plain arguments, and is the way to get a `RunningService`.

    Attributes
    ----------
    url : str
        The address of its page. The websocket is `/ws` there.
    """

    def __init__(
        self, settings: Settings, access: Access, port: int, headset: SyntheticHeadset | None = None
    ) -> None:
        with ExitStack() as stack:
            self._listener = stack.enter_context(listen(access.host, port))
            self._service = stack.enter_context(closing(Service(settings, headset)))
            self._server = _Server(_config(self._service, access), self._service)
            stack.enter_context(_tuned_process())
            self._resources = stack.pop_all()
        host = "127.0.0.1" if access.host in ("0.0.0.0", "::") else access.host
        host = f"[{host}]" if ":" in host else host
        self.url = f"http://{host}:{self._listener.getsockname()[1]}/"
        self._ended = threading.Event()

    def run(self, seconds: float | None = None) -> None:
        """Serve in this thread.

        Parameters
        ----------
        seconds : float, optional
            Stop after this long, counted from the end of any compiling.
        """
        if seconds is not None:
            threading.Thread(target=self._stop_after, args=(seconds,), daemon=True).start()
        try:
            with self._resources, when_console_closes(self._service.close):
                self._server.run([self._listener])
        finally:
            self._ended.set()

    def start(self, seconds: float | None = None) -> None:
        """Serve in another thread. Devices get STOP when the program ends, at the latest.

        Parameters
        ----------
        seconds : float, optional
            As for `run`.
        """
        atexit.register(self.stop)
        threading.Thread(target=self.run, args=(seconds,), name="web", daemon=True).start()

    def wait(self) -> None:
        """Wait until it has ended. Ctrl-C stops it."""
        with suppress(KeyboardInterrupt):
            while not self._ended.wait(0.2):  # on Windows, only short waits let Ctrl-C in
                pass
        self.stop()

    def stop(self) -> None:
        """Send STOP to devices and clients, and free the port."""
        atexit.unregister(self.stop)
        self._service.publisher.close()  # at once, even if the server is still starting
        self._server.should_exit = True
        self._ended.wait(10)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def _stop_after(self, seconds: float) -> None:
        self._service.live.warm.wait()
        if not self._ended.wait(seconds):
            self._server.should_exit = True


def serve(
    settings: Settings,
    access: Access,
    port: int,
    headset: SyntheticHeadset | None = None,
    seconds: float | None = None,
    on_ready: Callable[[str], object] | None = None,
    background: bool = False,
) -> RunningService:
    """Returns after Ctrl-C, SIGTERM or `seconds`; in the `background`, at once."""
    running = RunningService(settings, access, port, headset)
    log.info(f"The dashboard is at {running.url}{'' if background else '  (Ctrl-C stops.)'}")
    threading.Thread(target=on_ready, args=(running.url,), daemon=True).start()
    if background or _in_event_loop():
        running.start(seconds)
    else:
        running.run(seconds)
    if not background:
        running.wait()
    return running


def _in_event_loop() -> bool:
    """As in a notebook, where this thread cannot run a second one."""
    try:
        return asyncio.get_running_loop().is_running()
    except RuntimeError:
        return False


def _config(service: Service, access: Access) -> uvicorn.Config:
    return uvicorn.Config(
        create_app(service, access),
        ws=DirectProtocol,
        ws_max_size=MAX_MESSAGE_BYTES,
        ws_per_message_deflate=False,
        limit_concurrency=2 * MAX_CLIENTS,
        timeout_graceful_shutdown=0.3,  # type: ignore[arg-type]
        proxy_headers=False,
        # uvicorn logs addresses at level info, and those may hold the token.
        log_level="error",
        log_config=None,
        access_log=False,
    )


@contextmanager
def _tuned_process() -> Iterator[None]:
    """For a low latency. It is undone afterwards, since the process may be a user's own."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 4 * MAX_CLIENTS), hard))
    usual_interval_s = sys.getswitchinterval()
    sys.setswitchinterval(0.0005)  # how long the live loop may wait for the interpreter
    gc.freeze()  # a full collection of everything imported would take many hops' time
    usual_thresholds = gc.get_threshold()
    gc.set_threshold(*usual_thresholds[:2], 10)  # only full ones free asyncio's closed sockets
    try:
        with threadpool_limits(1):  # on windows this small, BLAS threads add only delay
            yield
    finally:
        gc.set_threshold(*usual_thresholds)
        gc.unfreeze()
        sys.setswitchinterval(usual_interval_s)
