"""Printing and saving what `evaluate` found."""

import json
import shlex
import sys
from pathlib import Path
from typing import Any

from bci_online.cli.terminal import as_text, warn
from bci_online.errors import UserError
from bci_online.training import tables
from bci_online.training.batch import Result
from bci_online.training.comparison import compare
from bci_online.training.four_targets import CAVEAT
from bci_online.training.recommend import recommendation


def show(
    results: list[Result], failures: list[str], as_json: bool, report: Path | None, out: Path | None
) -> None:
    if not results:
        raise UserError(failures[0])
    warn(note for result in results for note in result.summary["warnings"])
    warn(f"Left out: {failure}" for failure in failures)
    first = results[0].summary
    if len(results) == 1 and not failures:
        data, overview = first, []
        parts = [as_text(rows(first)) for rows in (tables.score_rows, tables.confusion_rows)]
        parts.append("\n".join([*first["verdict"], recommendation(first)]))
    else:
        comparison = compare(results)
        data = _combined(results, comparison, failures)
        overview = [tables.subject_rows(results), tables.comparison_rows(comparison)]
        parts = [as_text(rows) for rows in overview]
        if close := [
            row["recipe"] for row in comparison if row["within_noise"] and not row["best"]
        ]:
            parts.append(f"These trials cannot tell the best recipe from: {', '.join(close)}.")
    several_recipes = len({result.recipe for result in results}) > 1
    tasks = {
        f"{result.subject} {result.recipe * several_recipes}".strip(): result.summary["task"]
        for result in results
        if result.summary.get("task")
    }
    if tasks:
        rows = tables.task_rows(tasks)
        parts.append(f"The four-target task\n{as_text(rows)}\n{CAVEAT}")
        overview += [rows] if overview else []
    print(json.dumps(data) if as_json else "\n\n".join(parts))
    if out:
        _save(out, json.dumps(data, indent=2))
    if report:
        from bci_online.training.report import page, table

        sections = [*map(table, overview), *(result.html for result in results)]
        command = shlex.join(["bci-online", *sys.argv[1:]])
        _save(report, page("bci-online evaluation", sections, command))


def _combined(
    results: list[Result], comparison: list[dict[str, Any]], failures: list[str]
) -> dict[str, Any]:
    """The top-level figures are the first recipe's: picking the best would flatter them."""
    first = [result.summary for result in results if result.recipe == results[0].recipe]
    return {
        "accuracy": comparison[0]["accuracy"],
        "trials": comparison[0]["trials"],
        "chance": sum(summary["chance"] for summary in first) / len(first),
        "folds": sum(summary["folds"] for summary in first),
        "results": [{"subject": r.subject, "recipe": r.recipe, **r.summary} for r in results],
        "recipes": comparison,
        "left_out": failures,
    }


def _save(path: Path, text: str) -> None:
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error
