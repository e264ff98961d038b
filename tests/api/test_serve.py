import asyncio
import json
import socket
import sys

import httpx
import pytest
from sklearn.pipeline import make_pipeline
from websockets.sync.client import connect

from bci_online import UserError, serve, train
from bci_online.classifiers import LDAClassifier
from bci_online.features import CSPFeatures
from tests.api.data import LABELS, raw_of
from tests.helpers import Sender, free_port, udp_listener, unique, wait_for


@pytest.mark.slow
def test_a_pipeline_steers_live_and_stops_when_it_fails_and_when_the_block_ends(keep, tmp_path):
    pipeline = make_pipeline(CSPFeatures(), LDAClassifier())
    model, interval_s = (
        train([raw_of(0), raw_of(1)], LABELS, recipe=pipeline),
        sys.getswitchinterval(),
    )
    port, device = keep(udp_listener())
    settings = {"port": 0, "lsl_name": unique(), "data_dir": tmp_path, "background": True}
    with serve(
        model, keep(Sender()).name, outputs=f"udp://127.0.0.1:{port}", **settings
    ) as service:
        device.next(lambda line: line == b"L\n")
        with connect(service.url.replace("http", "ws") + "ws", proxy=None) as client:
            assert json.loads(client.recv(30))["type"] == "decision"
        http = keep(httpx.Client(base_url=service.url, trust_env=False, timeout=30))
        http.post("/api/baseline", json={"seconds": 10})
        wait_for(lambda: http.get("/api/status").json()["baseline"]["state"] != "running")
        assert http.get("/api/status").json()["baseline"]["state"] == "done"
        http.post("/api/resume")
        model.steps[0].fitted_ = None
        wait_for(lambda: "predict_proba failed" in http.get("/api/status").json()["message"])
        device.next(lambda line: line == b"STOP\n")
    assert device.items[-1] == b"STOP\n" and sys.getswitchinterval() == interval_s
    with pytest.raises(httpx.TransportError):
        http.get("/health")


def test_it_runs_for_some_seconds_inside_a_notebooks_event_loop(tmp_path):
    port, addresses = free_port(), []

    async def cell():
        given = {"port": port, "lsl_name": unique(), "data_dir": tmp_path}
        serve("anyone", unique(), seconds=0.2, on_ready=addresses.append, **given)

    asyncio.run(cell())
    assert addresses == [f"http://127.0.0.1:{port}/"]
    socket.create_server(("127.0.0.1", port)).close()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"host": "0.0.0.0"}, "`host='0.0.0.0'` lets other computers in.*`token`"),
        ({"stream": "a", "board": "cyton"}, "both `stream`"),
        ({"baseline": "rest.xdf"}, "Pass `model`"),
        ({"allowed_origins": "localhost"}, "`allowed_origins` is 'localhost'"),
        ({"port": 70_000}, "`port` is 70000"),
        ({"outputs": [print]}, "`outputs` holds <built-in function print>. Give addresses"),
        ({"outputs": print}, "`outputs` holds <built-in function print>"),
        ({"allowed_origins": [5173]}, "`allowed_origins` holds 5173"),
        ({"profile": "Nobody", "port": 0}, "no profile 'Nobody'"),
        ({"sensitivity": 10}, "sensitivity is 10"),
    ],
)
def test_errors_name_arguments(arguments, message):
    with pytest.raises(UserError, match=message):
        serve(**arguments)


def test_a_port_in_use(keep):
    port = keep(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
    with pytest.raises(UserError, match=f"`port={port + 1}`"):
        serve(port=port)
