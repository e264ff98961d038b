from itertools import groupby

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_online import Decoder, UserError, load_model
from bci_online.control import make_scheme
from bci_online.names import SENSORIMOTOR_16
from tests.helpers import imagined


def play(name, *script, classes=("L", "R", "rest")):
    """`script` holds intents, each with its seconds. Gives the commands and the pointers."""
    scheme, intents = (
        make_scheme(name, classes),
        [i for i, s in script for _ in range(round(8 * s))],
    )
    steps = [(scheme.step(intent, 0.125), scheme.pointer) for intent in intents]
    return [
        [(key, len(list(run)) / 8) for key, run in groupby(part)]
        for part in zip(*steps, strict=True)
    ]


def test_direct():
    assert play("direct", ("L", 1), (None, 1)) == [[("L", 1), ("STOP", 1)], [(None, 2)]]


def test_at_rest_the_pointer_steps_round():
    commands, pointers = play("scan", (None, 18))
    assert commands == [("STOP", 18)] and [name for name, _ in pointers] == list("URDLU")
    assert [seconds for _, seconds in pointers[1:-1]] == [4, 4, 4]


def test_any_imagery_moves_along_the_pointer_which_outlasts_a_lapse():
    commands, pointers = play("scan", (None, 7), ("L", 9), (None, 1), ("R", 2))
    assert commands == [("STOP", 7), ("R", 9), ("STOP", 1), ("R", 2)] and pointers[-1][0] == "R"


def test_imagery_that_shows_just_after_a_step_does_not_go_the_new_way():
    assert play("scan", (None, 4), ("L", 1.5), (None, 1))[0] == [("STOP", 6.5)]


def test_one_imagery_turns_and_the_other_goes():
    commands, pointers = play("turn-go", ("R", 1), ("L", 4), (None, 9), ("R", 2))
    assert commands == [("U", 1), ("STOP", 13), ("D", 2)]
    assert pointers == [("U", 1), ("R", 3), ("D", 12)]
    assert play("turn-go", ("D", 1), ("R", 1), classes=("D", "R"))[0] == [("STOP", 1), ("R", 1)]


@pytest.mark.parametrize(
    ("name", "classes", "message"),
    [
        ("scan", ["L", "R"], "needs an imagery and rest.*direct or turn-go"),
        ("turn-go", ["R", "rest"], "needs two imageries.*direct, scan or weigh"),
        ("spin", ["R", "rest"], "'spin'. Choose from: direct, scan, turn-go"),
    ],
)
def test_a_scheme_that_cannot_work_is_refused(name, classes, message):
    with pytest.raises(UserError, match=message):
        make_scheme(name, classes)


@pytest.mark.parametrize("scheme", ["scan", "turn-go", "weigh"])
@pytest.mark.parametrize("hindrance", ["gap", "flat", "pause"])
def test_a_fault_or_a_pause_stops_and_holds_the_pointer(model, scheme, hindrance):
    decoder = Decoder(model, scheme=scheme)
    pointer = decoder.push(imagined("rest", 7))[-1].pointer
    decoder.paused = hindrance == "pause"
    factor = {"gap": np.nan, "flat": 0, "pause": 1}[hindrance]
    decisions = decoder.push(factor * imagined("L", 12))[1:]
    assert {(d.command, d.pointer) for d in decisions} == {("STOP", pointer)}
    assert ("L" in {d.intent for d in decisions}) == (hindrance == "pause")


@settings(max_examples=6)
@given(st.sampled_from(["scan", "turn-go"]), st.lists(st.integers(0, 4000), max_size=30))
def test_chunks_change_nothing_and_a_stop_has_its_reason(scheme, cuts):
    signal = np.hstack([imagined(cue, 8) for cue in ("rest", "rest", "L", "R")])
    whole, cut = (Decoder(load_model("anyone"), SENSORIMOTOR_16, scheme=scheme) for _ in range(2))
    decisions = whole.push(signal)
    assert [
        d for part in np.split(signal, sorted(cuts), axis=1) for d in cut.push(part)
    ] == decisions
    moves = [d for d in decisions if d.command != "STOP"]
    assert moves and all(d.intent and d.command == d.pointer for d in moves)
    assert all(d.reason for d in decisions if d.command == "STOP")


def test_a_preset_names_the_labels_and_an_empty_pull_is_nothing(model):
    decoder = Decoder(model, labels="sensorimotor-16")
    assert decoder.push([], []) == decoder.push([]) == []
    last = decoder.push(imagined("L", 6))[-1]
    assert (last.command, last.intent, last.pointer) == ("L", "L", None)


def test_electrodes_can_be_left_out_on_request(model):
    signal = imagined("L", 8)
    signal[-1] = np.nan
    decisions = Decoder(model, without=["p4"]).push(signal)
    assert "bad_channel" not in {d.reason for d in decisions} and decisions[-1].command == "L"
    assert len(Decoder(load_model("anyone"), "unicorn", without=["Oz"]).model.channels) == 7
    with pytest.raises(UserError, match="over a quarter"):
        Decoder(model, without=SENSORIMOTOR_16[:5])
