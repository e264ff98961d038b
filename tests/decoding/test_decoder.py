import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_online import Decoder, UserError, load_model
from bci_online.decoding.baseline import recentre
from bci_online.decoding.gate import NO_MOVE, Gate
from tests.helpers import imagined

LEFT = imagined("L", 10)
SECONDS = np.arange(1280) / 128


def commands(model, signal):
    return np.array([decision.command for decision in Decoder(model).push(signal)])


@pytest.mark.parametrize("name", ["synthetic-elm", "synthetic-svm"])
@pytest.mark.parametrize("cue", ["U", "D", "L", "R", "rest"])
def test_the_synthetic_head_is_decoded(name, cue):
    found = commands(load_model(name), imagined(cue, 60, seed=99))[20:]
    assert np.mean(found == cue.replace("rest", "STOP")) > 0.6


def test_the_message(model):
    decisions = Decoder(model).push(LEFT)
    assert [(d.seq, d.sample) for d in decisions] == [(k, 16 * k + 16) for k in range(80)]
    assert {(d.reason, d.probabilities) for d in decisions[:15]} == {("warming_up", None)}
    last = json.loads(decisions[-1].to_json())
    assert last["type"] == "decision" and {"lsl_time", "latency_ms"} <= last.keys()
    assert list(last["probabilities"]) == list("UDLR")
    assert sum(last["probabilities"].values()) == pytest.approx(1)


@settings(max_examples=25)
@given(
    st.sampled_from([128, 160, 250]),
    st.lists(st.integers(0, 1280), max_size=40),
    st.sampled_from([1 / 128, 0.125, 3]),
)
def test_chunks_never_change_the_decisions(model, rate, cuts, hop_s):
    stamps = np.arange(1280) / rate + (np.arange(1280) > 500)
    whole, cut = (Decoder(model, rate_hz=rate, hop_s=hop_s) for _ in range(2))
    parts = zip(np.split(LEFT, sorted(cuts), axis=1), np.split(stamps, sorted(cuts)), strict=True)
    assert [d for part in parts for d in cut.push(*part)] == whole.push(LEFT, stamps)


NOISE = np.random.default_rng(0).normal(0, 80, 1280)
FAULTS = {
    "flat": (lambda x: 0 * x, "bad_channel", "flat"),
    "railed": (lambda x: 0 * x + 187_500, "bad_channel", "limit"),
    "nan": (lambda x: np.nan * x, "bad_channel", "no numbers"),
    "infinite": (lambda x: x + np.inf, "bad_channel", "no numbers"),
    "blink": (lambda x: x + 300 * np.exp(-(((SECONDS - 4.4) / 0.1) ** 2)), "artifact", "blink"),
    "muscle": (lambda x: x + NOISE, "artifact", "muscle"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_spoilt_channel_stops_with_its_reason_and_decoding_resumes(model, fault):
    spoil, reason, advice = FAULTS[fault]
    signal = LEFT.copy()
    signal[4, 512:704] = spoil(LEFT[4])[512:704]
    decisions = Decoder(model).push(signal)
    assert {(d.command, d.reason) for d in decisions[41:46]} == {("STOP", reason)}
    assert decisions[43].detail.startswith("C3") and advice in decisions[43].detail
    assert decisions[-1].command == "L"


@pytest.mark.parametrize("value", [0, 4200, np.nan, -np.inf, 1e300])
def test_flat_or_non_finite_input_never_moves(model, value):
    decisions = Decoder(model, rate_hz=250, sensitivity=1).push(np.full((16, 2000), value))
    assert {d.command for d in decisions} == {"STOP"}


def test_no_window_spans_a_gap(model):
    decisions = Decoder(model).push(LEFT, SECONDS + (SECONDS >= 4))
    assert [d.sample for d in decisions if d.reason == "gap"] == list(range(528, 769, 16))


def test_bad_calls_are_explained(model):
    with pytest.raises(UserError, match=r"\(1280, 16\)"):
        Decoder(model).push(LEFT.T)
    with pytest.raises(UserError, match="hop is 0"):
        Decoder(model, hop_s=0)
    with pytest.raises(UserError, match="sensitivity is 10"):
        Decoder(model, sensitivity=10)


def test_sensitivity_orders_the_moves(eeg):
    model = load_model("physionet-s002-elm")
    shares = [
        np.mean([d.command != "STOP" for d in Decoder(model, sensitivity=s).push(eeg)])
        for s in (0, 0.05, 0.3)
    ]
    assert 0 == shares[0] < shares[1] < shares[2]


def test_the_gate_needs_evidence_and_does_not_flicker():
    wavering = [[0.5 + 0.08 * (-1) ** k, 0.5 - 0.08 * (-1) ** k, 0] for k in range(40)]
    assert len(set(Gate(2, 0.125, 0.49).push(np.array(wavering))[12:])) == 1
    moves = Gate(2, 0.125, 0.5).push(np.array([[1.0, 0, 0]] * 3 + [[np.nan] * 3, [1, 0, 0]]))
    assert moves.tolist() == [NO_MOVE, 0, 0, NO_MOVE, NO_MOVE]


def test_a_baseline_undoes_changed_gains_and_otherwise_changes_nothing(model):
    rest, gains = (
        imagined("rest", 30, seed=5),
        2 ** np.random.default_rng(0).uniform(-1, 1, (16, 1)),
    )
    assert np.all(recentre(model, rest).gains == 1)
    signal = np.hstack([imagined(cue, 20, seed=7) for cue in "UDLR"])
    before = commands(model, signal)
    assert np.mean(commands(model, gains * signal) == before) < 0.6
    assert np.mean(commands(recentre(model, gains * rest), gains * signal) == before) > 0.85
    again = recentre(replace(model, gains=np.full(16, 9.0)), rest)
    assert np.all(again.gains == 1)


def test_a_bad_baseline_is_refused(model):
    with pytest.raises(UserError, match=r"2\.0 s"):
        recentre(model, imagined("rest", 2))
    with pytest.raises(UserError, match="FC3 are flat"):
        recentre(model, imagined("rest", 20) * (np.arange(16) > 0)[:, None])
