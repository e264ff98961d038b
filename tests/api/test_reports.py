"""What a score or a report may claim, and where it may be written."""

import json
import re
from types import SimpleNamespace

import pytest

from bci_online import UserError, compare, evaluate, train
from bci_online.api.files import locate
from bci_online.evaluation.ranking import rank_recipes
from bci_online.evaluation.tables import comparison_rows
from bci_online.evaluation.verdict import electrode_caution
from tests.api.data import CHANNELS, LABELS, raw_of
from tests.helpers import cli

MUSE = ["TP9", "AF7", "AF8", "TP10"]


def results(recipe, rights):
    """For each person, so many of 100 trials right."""
    return [
        SimpleNamespace(
            subject=f"person {person}",
            recipe=recipe,
            score=SimpleNamespace(accuracy=right / 100),
            outcomes={trial: trial < right for trial in range(100)},
            window_ms=1.0,
        )
        for person, right in enumerate(rights)
    ]


@pytest.mark.parametrize(
    ("rights", "limits"),
    [
        ([60, 70, 80], [0.4516, 0.9484]),  # 0.7, give or take 4.303 * 0.1 / sqrt(3)
        ([70], [0.6042, 0.7811]),  # Wilson's
        ([70, 70, 70], [0.6459, 0.7491]),  # no narrower than Wilson's of 300 trials
        ([30, 100], [0, 1]),
    ],
)
def test_the_interval_of_several_people_has_people_as_its_unit(rights, limits):
    (row,) = rank_recipes(results("a", rights))
    assert row.confidence_interval == pytest.approx(limits, abs=1e-4) and row.people == len(rights)


def test_one_persons_gain_does_not_make_a_recipe_better_for_all():
    ranked = rank_recipes(results("a", [90, 70, 80]) + results("b", [50, 70, 80]))
    assert ranked[1].p_value == pytest.approx(0.4226, abs=1e-4)  # t = 1, with 2 degrees of freedom
    header, _, second = comparison_rows(ranked)
    assert header[2] == "95 % interval over people" and second[2] == "29 % to 100 %"
    assert second[-1] == "within noise (p = 0.42)"


def test_people_who_agree_count_for_no_more_than_their_trials():
    ranked = rank_recipes(results("a", [71, 71]) + results("b", [70, 70]))
    assert [row.p_value for row in ranked] == [1, 0.5]


@pytest.mark.slow
def test_every_table_of_a_report_has_a_title(tmp_path):
    people = {"ann": raw_of(0), "bob": raw_of(1), "cy": raw_of(2, trials=1)}
    compare(people, LABELS, model="anyone", task_rounds=1, report=tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    titles = re.findall("<table><caption>([^<]+)", page)
    assert len(titles) == page.count("<table") > 10 and "Mean over 3 people" in titles


def test_a_headset_without_the_motor_cortex_gets_a_caution():
    muse = raw_of(0).rename_channels(dict(zip(CHANNELS, MUSE, strict=True)))
    caution = "Caution: no electrode lies over the motor cortex (TP9, AF7, AF8, TP10)."
    assert evaluate(muse, LABELS, recipe="csp-lda").verdict[-1].startswith(caution)
    assert train(muse, LABELS, recipe="csp-lda").score["verdict"][-1].startswith(caution)
    assert electrode_caution([*MUSE, "EEG C3-REF"]) == electrode_caution(["ch1", "ch2"]) == []


def test_a_report_does_not_replace_an_input(tmp_path):
    (tmp_path / "ann").mkdir()
    recording, events = tmp_path / "ann/a_eeg.edf", tmp_path / "ann/a_events.tsv"
    labels, link = tmp_path / "labels.txt", tmp_path / "link.html"
    for file in (recording, events, labels):
        file.write_text("kept")
    link.hardlink_to(recording)
    for report in (recording, events, labels, link):
        for recordings in (recording, tmp_path / "ann", {"ann": tmp_path.glob("*/*.edf")}):
            with pytest.raises(UserError, match="is one of the inputs"):
                compare(recordings, labels, report=report, overwrite=True)
    with pytest.raises(UserError, match="is one of the inputs"):
        evaluate(recording, "1=L," * 100, report=recording, overwrite=True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("evaluate {0}/a.edf --report {0}/x --out {0}/b/../x", "--report and --out both name"),
        ("evaluate {0} --out {0}/a.edf --force", "is one of the inputs"),
        ("train {0}/a.edf --out {0}/b/../a.edf --force", "is one of the inputs"),
    ],
)
def test_a_command_writes_no_file_over_another(tmp_path, words, message):
    (tmp_path / "b").mkdir()
    (tmp_path / "a.edf").write_text("kept")
    assert message in cli(*(word.format(tmp_path) for word in words.split()), status=2).stderr
    assert (tmp_path / "a.edf").read_text() == "kept" and not (tmp_path / "x").exists()


def test_a_profiles_model_goes_by_the_profiles_name(tmp_path):
    renamed = {"ann": json.dumps({"name": "bob"}), "bob": json.dumps({"name": "A/B"}), "cy": "{"}
    for folder, text in renamed.items():
        (tmp_path / "profiles" / folder).mkdir(parents=True)
        (tmp_path / "profiles" / folder / "profile.json").write_text(text)
        (tmp_path / "profiles" / folder / "model.bci").touch()
    found = [locate(name, tmp_path).parent.name for name in ("bob", "A/B", "cy", "ann")]
    assert found == ["ann", "bob", "cy", ""]
