"""A message names a setting as its reader knows it."""

import ast
import pickle
import re
import socket
from dataclasses import replace

import numpy as np
import pytest
from joblib.externals.loky import get_reusable_executor

from bci_online import UserError, compare, evaluate, settings
from bci_online.caller import Reader, writing_for
from bci_online.decoding.front_end import FrontEnd
from bci_online.decoding.model_file import load_model
from bci_online.decoding.recipes import make_recipe
from bci_online.errors import cause_of
from bci_online.evaluation.trainer import Trainer
from bci_online.outputs import Output, make_device
from bci_online.recordings import read_recording
from bci_online.recordings.synthetic import synthetic_recording
from bci_online.sources.columns import Column
from bci_online.sources.montage import match_channels
from bci_online.sources.source import Overrides, describe
from bci_online.sources.units import unit_problem
from bci_online.streams.boards.catalogue import Board
from bci_online.streams.boards.choice import headset_address
from bci_online.training.datasets import Cues, make_dataset
from tests.api.data import LABELS, raw_of
from tests.helpers import ROOT

FLAG = re.compile(r"(?<![\w-])--(?!lsltime)[a-z]")  # that one is muselsl's
WIRING = "in Set-up (under “Channel names, unit and rate”)"


def texts_in(path):
    """Every string but the docstrings."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    constants = [n for n in nodes if isinstance(n, ast.Constant) and n not in docstrings]
    return [node.value for node in constants if isinstance(node.value, str)]


def test_only_the_command_line_and_the_settings_spell_a_flag():
    package = ROOT / "bci_online"
    spelling = {
        path.relative_to(package).as_posix()
        for path in package.rglob("*.py")
        if any(map(FLAG.search, texts_in(path)))
    }
    assert {name for name in spelling if not name.startswith("cli/")} == {"settings.py"}


@pytest.mark.parametrize(
    ("someone", "ending"),
    [
        (Reader.COMMAND_LINE, "pass --unit V."),
        (Reader.PYTHON, "pass `unit='V'`."),
        (Reader.PAGE, f"set it to V {WIRING}."),
    ],
)
def test_a_note_is_worded_for_each_reader(someone, ending):
    volts = np.random.default_rng(0).normal(0, 4e-6, (2, 500))
    earlier = pickle.loads(pickle.dumps(unit_problem(volts, 1.0, "Stream 'x'")))
    with writing_for(someone):
        assert unit_problem(volts, 1.0, "Stream 'x'").endswith(ending)
        assert settings.reworded(earlier).endswith(ending)


def source(labels=("C3", "C4"), rate_hz=250, **overrides):
    return describe("Stream 'x'", [*map(Column, labels)], rate_hz, Overrides(**overrides))


def trainer(trials=5, **cues):
    return Trainer(make_dataset([synthetic_recording(trials, 0)], Cues(**cues)), make_recipe())


MISTAKES = [
    (settings.RATE, lambda: Overrides(rate_hz=-1)),
    (settings.RATE, lambda: source(rate_hz=None).known_rate()),
    (settings.RATE, lambda: source(rate_hz=1e9)),
    (settings.RATE, lambda: FrontEnd(source(rate_hz=10))),
    (settings.UNIT, lambda: Overrides(unit="feet")),
    (settings.CHANNEL_NAMES, lambda: source(["AccX"])),
    (settings.CHANNEL_NAMES, lambda: source(channel_names="a,b,c")),
    (settings.CHANNEL_NAMES, lambda: match_channels(["C3"], ["A3", "B3", "C3"], "Stream 'x'")),
    (settings.CHANNEL_NAMES, lambda: match_channels(["C3"], ["ch1"], "Stream 'x'")),
    (settings.CHANNEL_NAMES, lambda: match_channels(["C3"], ["O1"], "Stream 'x'")),
    (settings.CHANNEL_NAMES, lambda: match_channels(["C3"], ["C3", "c3"], "Stream 'x'")),
    (settings.CHANNEL_NAMES, lambda: load_model("anyone").for_source(source(["O1"]))),
    (settings.SERIAL_PORT, lambda: Board.named("cyton", None)),
    (settings.BOARD, lambda: headset_address(None, None, "COM3", None)),
    (settings.CHANNELS, lambda: trainer(channels=["O9"])),
    (settings.CHANNELS, lambda: trainer(channels=[])),
    (settings.DIRECTIONS, lambda: trainer(directions=["north"])),
    (settings.DIRECTIONS, lambda: trainer(2)),
    (
        settings.LABELS,
        lambda: make_dataset([replace(synthetic_recording(1, 0), markers=[])], Cues()),
    ),
    (None, lambda: trainer(trial_s=1)),
]


@pytest.mark.parametrize(("setting", "mistake"), MISTAKES)
def test_an_error_carries_its_setting_and_gives_the_page_no_flag(setting, mistake):
    with writing_for(Reader.PAGE), pytest.raises(UserError) as caught:
        mistake()
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.setting == setting and str(error) == str(caught.value)
    assert re.fullmatch(r"[A-Z][^`]*\.", str(error).strip()) and not FLAG.search(str(error))


def test_a_function_may_have_its_own_name_for_a_setting():
    with writing_for(Reader.PYTHON):
        with settings.CHANNEL_NAMES.called("labels"):
            assert f"{settings.CHANNEL_NAMES}, {settings.RATE}" == "`labels`, `rate_hz`"
        assert str(settings.CHANNEL_NAMES) == "`channel_names`"


def test_a_recording_that_was_read_earlier_warns_in_the_words_of_its_new_reader(tmp_path):
    path = tmp_path / "no-unit.csv"
    np.savetxt(
        path, raw_of(0).get_data(units="uV").T, delimiter=",", header="C3,Cz,C4,Pz", comments=""
    )
    recording = read_recording(path, Overrides(rate_hz=128))
    recording.markers = synthetic_recording(5, 0).markers
    warnings = evaluate(recording, model="anyone").warnings
    assert recording.notes[0].endswith("pass --unit.") and warnings[0].endswith("pass `unit`.")


def test_a_stored_verdict_gives_the_page_no_flag():
    model = load_model("physionet-s002-elm")
    assert "(train with --directions L,R)." in " ".join(model.summary()["verdict"])
    with writing_for(Reader.PAGE):
        verdict = " ".join(model.summary()["verdict"])
    assert verdict.count("(train with only those).") == 2 and not FLAG.search(verdict)


@pytest.mark.slow
def test_workers_are_told_their_reader():
    good, unmarked = raw_of(0), raw_of(1).set_annotations(None)
    short = raw_of(1, trials=2)
    people = {"a": good, "b": short, "c": short, "d": short, "e": short, "f": unmarked}
    left_out = " ".join(compare(people, LABELS, recipes="csp-lda", jobs=2).left_out)
    get_reusable_executor(reuse=True).shutdown()
    assert "with `directions`." in left_out and "with `marker_column`." in left_out
    assert not FLAG.search(left_out)


def test_the_cause_of_an_error_has_no_number():
    nested = OSError(2, f"could not open port x: {FileNotFoundError(2, 'No such file')}")
    assert cause_of(nested) == "could not open port x: No such file"
    assert cause_of(socket.gaierror(-2, "Name not known")) == "Name not known"
    assert cause_of(TimeoutError()) == "TimeoutError"


def test_a_device_that_is_missing_is_reported_in_a_sentence(tmp_path):
    pytest.importorskip("serial")
    output = Output(make_device(f"serial://{tmp_path / 'missing'}"))
    output.close()
    output.join(10)
    assert output.problem.startswith("Could not open port") and "Errno" not in output.problem
