"""Hum, a bad electrode, a new day, a long rest and a long hold, on runs that a model has not seen.

The EEG is real, and the troubles are made up: `tests/conditions.py` says how.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from common import GROUPS, Person, for_each, people, percent, table

from bci_online import Decoder, Model
from bci_online.decoding.recipes import make_recipe
from bci_online.evaluation.run_score import score_run
from bci_online.evaluation.scoring import Evaluation
from bci_online.evaluation.trainer import Trainer
from bci_online.names import RATE_HZ, REST, SENSITIVITY
from bci_online.recordings import read_recording
from bci_online.sources.montage import match_channels
from bci_online.steps import Array
from bci_online.training.fitter import Fitter
from bci_online.training.folds import joined
from bci_online.training.runs import Dataset, Run
from tests import conditions

HUMS = {
    "500 uV of hum at 50 Hz": (50.0, 0.0),
    "500 uV of hum at 60 Hz": (60.0, 0.0),
    "500 uV at 49.7 Hz, with a harmonic of 2 %": (49.7, 0.02),
}
FAULT_AT_S, HOLD_S, PART_S = 10, 15, 4
Findings = dict[str, list[float]]


def stay_the_same(person: Person, model: Model, run: Run, found: Findings) -> None:
    """On the file's own samples, since hum has to go before the resampler."""
    recording = read_recording(next(path for path in person.files if path.name == run.name))
    rate_hz = recording.source.known_rate()
    signal = recording.microvolts()[match_channels(model.channels, recording.source.labels, "")]

    def decode(samples: Array) -> Array:
        return conditions.commands(Decoder(model, rate_hz=rate_hz).push(samples))

    troubled = {
        name: conditions.with_hum(signal, rate_hz, hz, harmonic=harmonic)
        for name, (hz, harmonic) in HUMS.items()
    }
    start, random = round(FAULT_AT_S * rate_hz), np.random.default_rng(int(run.fingerprint[:8], 16))
    any_row = random.integers(len(signal))
    for name, row, values in (
        ("One electrode flat, drawn at random", any_row, 0),
        ("The same one loose", any_row, random.normal(0, 300, signal.shape[1] - start)),
        ("C3 flat", model.channels.index("C3"), 0),
    ):
        troubled[name] = signal.copy()
        troubled[name][row, start:] = values
    before = decode(signal)
    later = np.arange(len(before)) > 8 * FAULT_AT_S
    for name, samples in troubled.items():
        counted = (before != "STOP") & (later | (name in HUMS))
        found[name] += (decode(samples) == before)[counted].tolist()


def long_spells(model: Model, runs: list[Run], found: Findings) -> None:
    """Each follows half a minute of an ordinary run."""
    random, lead_in = np.random.default_rng(0), runs[0].signal[:, : 30 * RATE_HZ]

    def decode(*pieces: Array) -> Array:
        return conditions.commands(Decoder(model).push(conditions.spliced([lead_in, *pieces])))

    moves = decode(conditions.doing(runs[:1], REST, 182, random))[-8 * 180 :] != "STOP"
    found["Three minutes of rest move"].append(moves.mean())
    for direction in model.directions * (4 // len(model.directions)):
        rest, hold = (conditions.doing(runs, c, HOLD_S, random) for c in (REST, direction))
        right = decode(rest, hold)[-8 * (HOLD_S - 2) :] == direction
        found["A hold of 15 s is right, from 2 to 6 s"].append(right[: 8 * PART_S].mean())
        found["The same, from 11 to 15 s"].append(right[-8 * PART_S :].mean())


def new_day(evaluation: Evaluation, name: str, found: Findings) -> None:
    later = Evaluation(evaluation.directions, SENSITIVITY, [])
    for seed, score in enumerate(evaluation.runs):
        signal = conditions.on_a_new_day(score.run.signal, score.run.channels, seed)
        run = replace(score.run, signal=signal)
        later.folds.append([score_run(score.model, run, SENSITIVITY, evaluation.directions)])
    note(evaluation, f"{name}, same day", found)
    note(later, f"{name}, new day", found)


def retrained(dataset: Dataset, found: Findings) -> None:
    """What a new day leaves to be found: models that learn from that day's other runs.

    The days are those of `new_day`. Each is put on all runs end to end, so that they share the cap
    and the gains, but no noise.
    """
    later = Evaluation(dataset.directions, SENSITIVITY, [])
    for seed, run in enumerate(dataset.runs):
        whole = np.hstack([each.signal for each in dataset.runs])
        cuts = np.cumsum([each.signal.shape[1] for each in dataset.runs[:-1]])
        signals = np.split(conditions.on_a_new_day(whole, run.channels, seed), cuts, axis=1)
        runs = [replace(r, signal=s) for r, s in zip(dataset.runs, signals, strict=True)]
        folds = Fitter(replace(dataset, runs=runs), make_recipe()).folds
        others = joined([fold for fold in folds if runs[seed] not in fold])
        model = Fitter(replace(dataset, runs=others), make_recipe()).fit()
        later.folds.append([score_run(model, runs[seed], SENSITIVITY, dataset.directions)])
    note(later, "Trained on the new day", found)


def note(evaluation: Evaluation, name: str, found: Findings) -> None:
    summary = evaluation.summary()
    found[f"{name}: trials right"].append(summary["accuracy"])
    for measure in ("right_moves", "wrong_moves", "rest_moves"):
        found[f"{name}: {measure}"].append(summary["streaming"][measure])


def measure(person: Person) -> dict[str, float]:
    dataset, found = person.dataset(), defaultdict(list)
    evaluation = Trainer(dataset, make_recipe()).evaluate()
    last = evaluation.folds[-1][0]
    stay_the_same(person, last.model, last.run, found)
    for fold in evaluation.folds:
        long_spells(fold[0].model, [score.run for score in fold], found)
    new_day(evaluation, "Following the head", found)
    retrained(dataset, found)
    new_day(Trainer(dataset, make_recipe(features="spatial")).evaluate(), "Fixed", found)
    return {name: float(np.mean(values or [np.nan])) for name, values in found.items()}


def main() -> None:
    everyone = people()
    studies, rows = for_each(measure, everyone), []
    groups = np.array([person.group for person in everyone])
    for name in studies[0]:
        each = np.array([findings[name] for findings in studies])
        means = [np.nanmean(each[groups == group]) for group in GROUPS]
        rows.append(
            [name, *map(percent, (*means, np.nanmean(each), np.nanmin(each), np.nanmax(each)))]
        )
    table("Means over people, %", ["Measure", *GROUPS, "All", "Lowest", "Highest"], rows)


if __name__ == "__main__":
    main()
