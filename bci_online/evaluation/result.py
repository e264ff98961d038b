"""What one evaluation leaves behind, small enough to send between processes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from bci_online.evaluation.score import Score

__all__ = ["Result"]


@dataclass(frozen=True)
class Result:
    """One recipe or model on one subject.

    Attributes
    ----------
    subject, recipe : str
        Their names.
    score : Score
        What was found.
    summary : dict
        The same, as plain values.
    outcomes : dict
        Whether each trial was right, under a key that is the same for every recipe.
    window_ms : float
        The median time that the recipe's steps take on one window.
    html : str
        Its section of the report, if one was asked for.
    """

    subject: str
    recipe: str
    summary: dict[str, Any]
    outcomes: dict[Any, bool]
    window_ms: float
    html: str

    @cached_property
    def score(self) -> Score:
        return Score.from_dict(self.summary)

    def __repr__(self) -> str:
        return f"<Result of {self.recipe!r} on {self.subject!r}: {self.score!r}>"
