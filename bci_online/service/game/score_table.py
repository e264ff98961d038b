"""A user's rounds as CSV."""

import csv
import io
from collections.abc import Sequence

from bci_online.practice.profile import GameRound

COLUMNS = ("round", "ended", "scheme", "asked", "reached", "outcome", "seconds", "chance", "signal")
MORE_COLUMNS = ("player", "way", "model", "sensitivity")
FEEL_COLUMNS = ("start_s", "stop_s", "rest_s", "false_moves")


def as_csv(rounds: Sequence[GameRound]) -> str:
    """A row for each round, with what steered it."""
    text = io.StringIO()
    writer = csv.DictWriter(text, [*COLUMNS, *MORE_COLUMNS, *FEEL_COLUMNS], extrasaction="ignore")
    writer.writeheader()
    for number, played in enumerate(rounds, 1):
        cells = played.model_dump(mode="json") | {"round": number}
        cells |= {"chance": f"{1 / played.targets:.2f}", "seconds": f"{played.seconds:.1f}"}
        cells["outcome"] = played.outcome.replace("_", " ")
        writer.writerow({name: _as_text(cell) for name, cell in cells.items()})
    return text.getvalue()


def _as_text(cell: object) -> object:
    """A spreadsheet would take a name that starts like a formula for one."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell
