"""A recording by the service decodes to what was sent."""

import json
from dataclasses import replace
from itertools import count

import numpy as np
import pytest
import pyxdf

from bci_online import UserError
from bci_online.journal.playback import Playback
from bci_online.names import SENSORIMOTOR_16
from bci_online.recordings import read_recording
from bci_online.recordings.synthetic import synthetic_recording
from tests.helpers import ROOT, Sender, cli, decoded, save_xdf


def sent_in(path):
    streams = pyxdf.load_xdf(path)[0]
    stream = next(one for one in streams if one["info"]["type"] == ["Decisions"])
    return [json.loads(text) | {"latency_ms": None} for (text,) in stream["time_series"]]


@pytest.mark.slow
def test_through_pauses_changes_faults_and_skipped_hops(keep, serve, model, tmp_path, monkeypatch):
    sender, path = keep(Sender(speed=8)), tmp_path / "live.xdf"
    with serve(model, sender.name, record=path, scheme="scan") as rig:
        live = rig.service.live
        rig.reading(sender.name)
        for method, route, body in [
            ("POST", "pause", {}),
            ("POST", "resume", {}),
            ("PUT", "sensitivity", {"sensitivity": 0.3}),
            ("PUT", "scheme", {"scheme": "weigh"}),
            ("POST", "pause", {}),
            ("POST", "resume", {}),
            ("PUT", "scheme", {"scheme": "turn-go"}),
            ("PUT", "electrodes", {"without": ["Pz"]}),
            (
                "PUT",
                "stream",
                {"stream": sender.name, "channel_names": ",".join(SENSORIMOTOR_16[::-1])},
            ),
            ("PUT", "stream", {"stream": sender.name, "channel_names": ""}),
            ("PUT", "model", {"name": "synthetic-svm"}),
            ("POST", "profiles", {"name": "Ann"}),
            ("PUT", "scheme", {"scheme": "direct"}),
        ]:
            rig.after_decisions(30), rig.do(method, route, **body)
        live.call(lambda: setattr(live, "_hop_cost_s", 1.0))  # as after a slow spell
        rig.after_decisions(30)
        with monkeypatch.context() as patch:
            patch.setattr(type(model), "votes", lambda *_: 1 / 0)
            rig.until(lambda status: status["state"] == "error")
        rig.after_decisions(30), sender.__exit__()
        rig.until(lambda status: status["decision"]["reason"] == "no_signal")
        keep(Sender(sender.name, speed=8))
        rig.until(lambda status: status["decision"]["reason"] == "gap"), rig.after_decisions(30)
        skipped = rig.service.metrics.skipped_hops._value.get()

    sent = sent_in(path)
    assert skipped and {"L", "STOP"} < {decision["command"] for decision in sent}
    assert decoded(path) == sent and sent[-1]["reason"] == "shutdown"
    assert read_recording(path, stream="1").markers == []

    path.write_bytes(path.read_bytes()[: -path.stat().st_size // 20])
    playback = Playback(path)
    commands = [decision.command for decision in playback.decisions()]
    assert len(commands) > 200 and commands == [d["command"] for d in sent[: len(commands)]]


def test_losses_show_in_the_status_and_decode_alike(keep, serve, model, tmp_path):
    sender, path, turns = keep(Sender(speed=4)), tmp_path / "live.xdf", count()

    def lose_or_repeat(chunk):
        if (turn := next(turns) % 10) == 0:
            chunk[:, -6:] = np.nan
        elif turn == 5:
            chunk[:, 8:12] = chunk[:, 4:8]
        return chunk

    sender.spoil = lose_or_repeat
    with serve(model, sender.name, record=path) as rig:
        rig.reading(sender.name), rig.after_decisions(60)
        status, metrics = rig.status(), rig.service.metrics.render().decode()
    assert status["stream"]["lost_share"] == pytest.approx(6 / 156, abs=0.01)
    assert status["stream"]["repeated_share"] == pytest.approx(4 / 156, abs=0.01)
    assert any("samples were lost lately" in warning for warning in status["warnings"])
    assert "\nbci_lost_share 0.0" in metrics and "\nbci_lost_samples_total 0.0" not in metrics
    sent = sent_in(path)
    assert [d["command"] for d in sent].count("L") > 20
    assert [json.loads(d.to_json()) for d in Playback(path).decisions()] == sent


def test_a_stored_recording_with_a_journal():
    playback = Playback(ROOT / "tests/stored/journal-1/synthetic-recording.xdfz")
    decisions = list(playback.decisions())
    assert playback.notes == [] and decisions[-1].reason == "shutdown"
    assert {"L", "U"} <= {decision.command for decision in decisions}


def test_a_command_that_differs_from_the_record_is_reported():
    playback = Playback(ROOT / "tests/stored/journal-1/synthetic-recording.xdfz")
    playback._models = {
        number: replace(model, gains=0 * model.gains) for number, model in playback._models.items()
    }
    assert {decision.command for decision in playback.decisions()} == {"STOP"}
    assert "commands differ from those" in playback.notes[0]


def test_other_files_need_a_model(tmp_path):
    path = save_xdf(synthetic_recording(1), tmp_path / "a.xdf")
    with pytest.raises(UserError, match=r"holds no model.*--model"):
        Playback(path)
    path.write_text("not XDF")
    with pytest.raises(UserError, match="does not start as an XDF file"):
        Playback(path)
    assert "pass --model as well" in cli("decode", path, "--scheme", "scan", status=2).stderr
