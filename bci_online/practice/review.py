"""What rounds show: how well their trials were decoded, and what the rhythms did."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bci_online.dsp import rhythms
from bci_online.evaluation import statistics
from bci_online.evaluation.run_score import RunScore
from bci_online.evaluation.verdict import USABLE
from bci_online.names import DIRECTIONS, REST
from bci_online.practice.profile import ImageryScore, PowerChange, Tally
from bci_online.training.gate_setting import UNSCORED
from bci_online.training.runs import SKIP, Run

MOTOR_ELECTRODES = ("C3", "C4")


def tally(scores: Sequence[RunScore]) -> Tally:
    """A trial in which no window is clean counts as rest, since nothing would have moved."""
    cues, choices, spoilt = [], [], []
    for score in scores:
        for trial in score.run.trials:
            rows = score.probabilities[score.during(trial) & (score.truth != UNSCORED)]
            clean = rows[np.isfinite(rows).all(axis=1)]
            if len(rows):
                *directions, rest = clean.mean(axis=0) if len(clean) else (0, 1)
                cues.append(trial.label)
                choices.append(
                    REST if rest > 0.5 else score.model.directions[np.argmax(directions)]
                )
                spoilt.append(1 - len(clean) / len(rows))
    cue, choice = np.array(cues), np.array(choices)
    classes = [name for name in (*DIRECTIONS, REST) if name in cues]

    def against_rest(imagined: Any) -> ImageryScore:
        answers = [choice[trials] == REST for trials in (imagined, cue == REST)]
        confusion = np.array([[np.sum(~rested), np.sum(rested)] for rested in answers])
        accuracy, worth = statistics.accuracy(confusion, balanced=True)
        works = accuracy >= USABLE and accuracy > statistics.chance_limit(worth, 0.5)
        return ImageryScore(trials=int(imagined.sum()), against_rest=accuracy, works=works)

    imageries: dict[Any, Any] = {n: against_rest(cue == n) for n in classes if n != REST}
    return Tally(
        accuracy=float(np.mean([np.mean(choice[cue == name] == name) for name in classes])),
        chance=1 / len(classes),
        against_rest=against_rest(cue != REST).against_rest,
        spoilt=float(np.mean(spoilt)),
        imageries=imageries,
    )


def power_changes(run: Run, without: Sequence[str] = ()) -> list[PowerChange]:
    """The median power of each imagery's trials against that of rest, at C3 and C4."""
    changes: list[Any] = []
    for electrode in (name for name in MOTOR_ELECTRODES if name in {*run.channels} - {*without}):
        signal = run.signal[run.channels.index(electrode)]
        trials = [(trial.label, signal[trial.start + SKIP : trial.stop]) for trial in run.trials]
        trials = [(c, x) for c, x in trials if len(x) >= 2 * SKIP and np.isfinite(x).all()]
        for band in rhythms.BANDS_HZ:
            powers: dict[str, list[float]] = {}
            for label, samples in trials:
                powers.setdefault(label, []).append(float(rhythms.band_power(samples, band)))
            if (rest := np.median(powers.get(REST, [0.0]))) > 1e-6:
                where = {"electrode": electrode, "band": band}
                changes += [
                    where | {"imagery": name, "change": float(np.median(powers[name]) / rest - 1)}
                    for name in DIRECTIONS
                    if name in powers
                ]
    return [PowerChange(**change) for change in changes]
