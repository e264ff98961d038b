"""Scores as rows of text, for the terminal and for the report."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bci_online.names import REST, WORDS
from bci_online.training.batch import Result
from bci_online.training.statistics import interval
from bci_online.training.verdict import classes_of, percent

Rows = list[list[str]]


def _number(value: float | None, unit: str = "") -> str:
    return "n/a" if value is None else f"{value:.1f}{unit}"


def _exact(share: float) -> str:
    return f"{100 * share:.1f} %"


def score_rows(score: dict[str, Any]) -> Rows:
    live, (low, high) = score["streaming"], score["confidence_interval"]
    folds = ", ".join(percent(fold["accuracy"]) for fold in score["fold_results"])
    measure = "Accuracy against rest, balanced" if REST in classes_of(score) else "Accuracy"
    return [
        ["Measure", "Value"],
        [measure, f"{_exact(score['accuracy'])} of {score['trials']} trials"],
        ["95 % interval", f"{_exact(low)} to {_exact(high)}"],
        [
            "Chance",
            f"{_exact(score['chance'])}, up to {_exact(score['chance_limit'])} without skill",
        ],
        ["Kappa", f"{score['kappa']:z.2f}"],
        ["By fold", folds],
        ["Sensitivity", f"{live['sensitivity']:g}"],
        ["Imagery windows, right move", percent(live["right_moves"])],
        ["Imagery windows, wrong move", percent(live["wrong_moves"])],
        ["Rest windows that move", percent(live["rest_moves"])],
        ["False moves per minute of rest", _number(live["false_moves_per_minute"])],
        ["Cue to command (median)", _number(live["cue_to_command_s"], " s")],
        ["Bits per minute", _number(live["bits_per_minute"])],
        ["Windows spoilt", percent(live["spoilt"])],
    ]


def confusion_rows(score: dict[str, Any]) -> Rows:
    words = [WORDS[name] for name in classes_of(score)]
    rows = zip(words, score["confusion"], strict=True)
    return [["Cue \\ decoded", *words], *([word, *map(str, row)] for word, row in rows)]


def subject_rows(results: Sequence[Result]) -> Rows:
    header = ["Subject", "Recipe", "Trials", "Accuracy", "95 % interval", "Kappa"]
    rows = [[*header, "Right moves", "Rest moves", "Above chance"]]
    for result in results:
        score, live = result.summary, result.summary["streaming"]
        name = result.subject + (" (synthetic)" if score["synthetic"] else "")
        rows.append(
            [
                *(name or "-", result.recipe, str(score["trials"]), _exact(score["accuracy"])),
                " to ".join(map(percent, score["confidence_interval"])),
                *(
                    f"{score['kappa']:z.2f}",
                    percent(live["right_moves"]),
                    percent(live["rest_moves"]),
                ),
                "yes" if score["better_than_chance"] else "no",
            ]
        )
    return rows


def comparison_rows(comparison: list[dict[str, Any]]) -> Rows:
    rows = [["Recipe", "Mean accuracy", "95 % interval", "ms per window", "Against the best"]]
    for row in comparison:
        standing = "within noise" if row["within_noise"] else "worse"
        limits = interval(int(np.rint(row["accuracy"] * row["trials"])), row["trials"])
        rows.append(
            [
                *(row["recipe"], _exact(row["accuracy"]), " to ".join(map(percent, limits))),
                f"{row['window_ms']:z.2f}",
                "best" if row["best"] else f"{standing} (p = {row['p_value']:.2g})",
            ]
        )
    return rows if len(comparison) > 1 else [row[:-1] for row in rows]


def task_rows(tasks: Mapping[str, dict[str, dict[str, Any]]]) -> Rows:
    """The four-target task by subject and scheme, and over several subjects, the means."""
    played = [(who, *item) for who, task in tasks.items() for item in task.items()]
    for scheme in dict.fromkeys(scheme for _, scheme, _ in played) if len(tasks) > 1 else ():
        scores = [task[scheme] for task in tasks.values() if scheme in task]
        means = _means(scores) | {"shuffled": _means([score["shuffled"] for score in scores])}
        played.append(("Mean", scheme, means))
    measures = ["Right target", "Wrong target", "Seconds"]
    shuffled = [f"Shuffled: {name.split()[0].lower()}" for name in measures]
    rows = [["Subject", "Scheme", "Rounds", *measures, *shuffled]]
    for who, scheme, score in played:
        cells = [
            [percent(part["right"]), percent(part["wrong"]), f"{part['seconds']:.0f}"]
            for part in (score, score["shuffled"])
        ]
        rows.append([who, scheme, f"{score['rounds']:.0f}", *cells[0], *cells[1]])
    return rows if len(tasks) > 1 else [row[1:] for row in rows]


def _means(scores: Sequence[dict[str, Any]]) -> dict[str, Any]:
    names = ("rounds", "right", "wrong", "seconds")
    return {name: float(np.mean([score[name] for score in scores])) for name in names}
