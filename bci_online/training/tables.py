"""Scores as rows of text, for the terminal and for the report."""

from collections.abc import Sequence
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
