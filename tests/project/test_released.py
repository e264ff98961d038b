"""A program that was written against a release keeps working."""

import subprocess
import sys
import warnings
from importlib import import_module

import numpy as np
import pytest

from bci_online import _moved, _retired
from tests import references
from tests.helpers import ROOT
from tests.project import interface

pytestmark = pytest.mark.filterwarnings("ignore:bci_online:DeprecationWarning")

LINES = [
    line.split()
    for path in sorted(ROOT.glob("tests/stored/interface-*.txt"))
    for line in path.read_text().splitlines()
]


def accepts(now, then):
    """Whether every call that the old arguments allowed is still allowed."""
    if any(name.startswith("**") for name in now) and now[0].startswith("*"):
        return True
    kept = [
        new.rstrip("?") == old.rstrip("?") and new >= old
        for new, old in zip(now, then, strict=False)
        if old[0] != "*"
    ]
    keywords = {name.strip("*?") for name in then if name[0] == "*"}
    added = [name for name in now if name.strip("*?") not in {old.strip("*?") for old in then}]
    return (
        len(now) >= len(then)
        and all(kept)
        and keywords <= {name.strip("*?") for name in now}
        and all(name.endswith("?") or name.startswith("**") for name in added)
    )


def test_every_import_and_argument():
    broken = []
    for place, *then in (line for line in LINES if ":" in line[0]):
        module, _, path = place.partition(":")
        name, _, member = path.partition(".")
        value = getattr(import_module(module), name, place)
        if member and value is not place:
            known = member in interface.members(value) or hasattr(value, member)
            value = getattr(value, member, None) if known else place
        if value is place or (then and not accepts(interface.arguments(value), then)):
            broken.append(
                f"{place} {then}, now {'gone' if value is place else interface.arguments(value)}"
            )
    assert len(LINES) > 900 and broken == []


@pytest.mark.parametrize(
    ("kinds", "present"), [(["flag"], interface.flags), (["route", "field"], interface.routes)]
)
def test_every_flag_route_and_field(kinds, present):
    released = {" ".join(line) for line in LINES if line[0] in kinds}
    assert released and released - set(present()) == set()


def run_python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True)


def test_an_old_path_warns_on_the_callers_line_and_names_the_new_one():
    script = """import importlib
from bci_online.dsp.source import Source
from bci_online.dsp import montage
units = importlib.import_module("bci_online.dsp.units")
from bci_online.recordings.tables import Table
from bci_online.dsp.filters import detrend
from bci_online.dsp.filters import remove_lines
from bci_online.dsp.fourier import twiddles
import bci_online.sources.montage, bci_online.sources.source
assert Source is bci_online.sources.source.Source and montage is bci_online.sources.montage
assert montage.__spec__.name == "bci_online.sources.montage" and units.parse_unit("mV") == 1000
"""
    said = run_python("-c", script).stderr.replace("bci_online.", "").splitlines()
    assert [line.replace(" DeprecationWarning:", "") for line in said if line[0] == "<"] == [
        "<string>:2: dsp.source is deprecated. Use sources.source.",
        "<string>:3: dsp.montage is deprecated. Use sources.montage.",
        "<string>:4: dsp.units is deprecated. Use sources.units.",
        "<string>:5: recordings.tables.Table is deprecated. Use recordings.text.table.Table.",
        "<string>:7: dsp.filters.remove_lines is deprecated. Use dsp.filters.detrend.",
        "<string>:8: dsp.fourier.twiddles is deprecated. Nothing replaces it.",
    ]


def test_a_released_name_warns_unless_it_is_still_in_its_place(monkeypatch):
    wrong = []
    for place in {line[0] for line in LINES if ":" in line[0]}:
        path, _, name = place.partition(":")
        if path.partition(".")[2] not in _moved.MOVED | _moved.RETIRED or "." in name:
            continue
        if import_module(path).__name__ != path:  # such a module warns when it is first imported
            monkeypatch.delitem(sys.modules, path)
        with warnings.catch_warnings(record=True, action="always") as caught:
            module = import_module(path)
            getattr(module, name)
        in_place = module.__name__ == path and name in vars(module)
        if [warning.filename for warning in caught] != ([] if in_place else [__file__]):
            wrong.append(place)
    assert wrong == []


@pytest.mark.slow
def test_the_package_itself_uses_no_old_path():
    script = """import importlib, pkgutil, bci_online
for found in pkgutil.walk_packages(bci_online.__path__, "bci_online."):
    if not found.name.endswith("__main__"):
        print(importlib.import_module(found.name).__name__)
"""
    imported = run_python("-W", "error:bci_online", "-c", script).stdout.split()
    assert {"bci_online._retired", "bci_online.cli.run"} <= set(imported)


def test_what_a_warning_recommends_exists():
    for path, _, name in (new.rpartition(".") for new in _retired.SUCCESSORS.values()):
        assert name in vars(import_module(f"bci_online.{path}"))


def test_the_packets_of_given_filters():
    from bci_online.features.wavelet_packets import filter_pair, low_packets

    x = np.random.default_rng(0).normal(size=(1, 256))
    expected = references.packet_nodes(x[0], "db4", 4)[:8]
    assert low_packets(x, filter_pair("db4")) == pytest.approx(expected)


def test_what_took_and_gave_dicts_still_does(model):
    from bci_online.service.live import LiveLoop
    from bci_online.service.live.loop import LiveLoop as TheSame
    from bci_online.training.batch import Result
    from bci_online.training.comparison import compare
    from bci_online.training.tables import comparison_rows, confusion_rows, score_rows, subject_rows
    from bci_online.training.verdict import percent, verdict

    score = model.score  # as the release stored it
    results = [Result("ann", "spatial", score, {0: True}, 1.0, "")]
    assert percent(score["accuracy"]) in verdict(score)[1] and LiveLoop is TheSame
    assert score_rows(score)[1][1].startswith("90.0 %") and len(confusion_rows(score)) == 5
    assert compare(results)[0]["accuracy"] == score["accuracy"]
    assert subject_rows(results)[1][3] == comparison_rows(compare(results))[1][1] == "90.0 %"
