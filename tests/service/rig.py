"""The real service and its routes in the test's own process, where they start at once."""

import json
from contextlib import ExitStack, closing

from starlette.testclient import TestClient

from bci_online.service.core import Service, Settings
from bci_online.service.web.access import Access
from bci_online.service.web.app import create_app
from tests.helpers import unique, wait_for


class Rig:
    def __init__(self, home, model=None, stream=None, headset=None, **settings):
        self.home, self._stack = home, ExitStack()
        settings = Settings(home, model, stream, lsl_name=unique("bci"), **settings)
        self.service = self._stack.enter_context(closing(Service(settings, headset)))
        app = create_app(self.service, Access())
        self.http = self._stack.enter_context(TestClient(app, "http://127.0.0.1"))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._stack.close()
        # LSL finds only so many outlets on one computer, and these would wait for the collector.
        self.service.publisher._outlets = self.service.cues._outlet = None

    def ask(self, method, path, **body):
        return self.http.request(method, f"/api/{path}", json=None if method == "GET" else body)

    def do(self, method, path, **body):
        answer = self.ask(method, path, **body)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def refused(self, method, path, **body):
        answer = self.ask(method, path, **body)
        assert answer.status_code == 400, answer.text
        return answer.json()["detail"]

    def status(self):
        return self.do("GET", "status")

    def until(self, condition):
        return wait_for(lambda: condition(status := self.status()) and status, 240)

    def reading(self, name):
        """The channels' names, once that stream is read."""
        return self.until(lambda s: (s["stream"] or {}).get("name") == name)["stream"]["channels"]

    def pick(self, name, **wiring):
        wait_for(lambda: self.service.acquisition.find(name))
        self.do("PUT", "stream", stream=name, **wiring)
        return self.reading(name)

    def after_decisions(self, count):
        last = wait_for(lambda: self.service.publisher.last).seq
        wait_for(lambda: self.service.publisher.last.seq >= last + count)

    def stored(self, folder):
        return json.loads((self.home / "profiles" / folder / "profile.json").read_text())

    def client(self, query):
        return self.http.websocket_connect(f"ws://127.0.0.1/ws?{query}")
