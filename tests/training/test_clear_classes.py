"""Classes that separate perfectly."""

from dataclasses import replace

import numpy as np
import pytest

from bci_online import Decoder
from bci_online.decoding.recipes import make_recipe
from bci_online.evaluation.trainer import Trainer, evaluate_model
from bci_online.recordings.synthetic import synthetic_recording
from bci_online.training.datasets import Cues, make_dataset
from tests.conditions import commands
from tests.helpers import imagined, slow


def unmistakable(seeds, cues, size_uv=100):
    """Runs in which each hand puts a steady wave on an electrode of its own."""
    recordings = []
    for recording in (synthetic_recording(3, seed) for seed in seeds):
        data = recording.data.copy()
        for cue in (marker for marker in recording.markers if marker.text in "LR"):
            row = recording.source.labels.index("C3" if cue.text == "L" else "C4")
            data[row, cue.sample : cue.sample + 512] += size_uv * np.sin(np.arange(512) / 2)
        recordings.append(replace(recording, data=data))
    return make_dataset(recordings, cues)


@pytest.mark.parametrize(
    ("parts", "cues"),
    [
        ({}, Cues(directions="L,R")),
        slow({}, Cues(channels="C3,Cz,C4", directions="R")),
        slow({"classifier": "svm-tree"}, Cues(channels="C3,Cz,C4", directions="L,R")),
        ({"name": "csp-lda"}, Cues(channels="C3,Cz,C4", directions="L,R")),
    ],
)
def test_the_gate_keeps_clear_of_both_imagery_and_rest(parts, cues):
    model = Trainer(unmistakable((0, 1), cues), make_recipe(**parts)).train()
    for switch in (False, True):
        assert all(model.threshold(share, switch) < 0.8 for share in (0.05, 0.1, 0.2))

    weaker = evaluate_model(model, unmistakable([9], cues, size_uv=70))
    live = weaker.score().streaming
    assert live.right_moves > 0.9 and live.rest_moves < 0.02 and live.cue_to_command_s < 1.6

    # A dozen flawless trials are no ground for certainty.
    run = weaker.runs[0]
    during_imagery = run.probabilities[np.isin(run.truth, (2, 3))]
    assert np.nanmedian(during_imagery[:, -1]) > 0.01
    if len(model.directions) > 1:
        assert np.nanmedian(during_imagery[:, :-1].max(axis=1)) < 0.99

    at_rest = Decoder(model, "sensorimotor-16").push(imagined("rest", 60))
    assert np.mean(commands(at_rest) != "STOP") < 0.05
