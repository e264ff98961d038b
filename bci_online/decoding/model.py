"""A trained model: everything that the decoder needs to know about one person's head."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from bci_online.dsp.jit import kernel
from bci_online.errors import UserError
from bci_online.names import DIRECTIONS, REST
from bci_online.steps import Array, Step


def run_steps(steps: Sequence[Step], windows: Array) -> Array:
    """The classifier's own probabilities for `(windows, channels, samples)`."""
    with np.errstate(all="ignore"):  # odd windows give NaN, which callers treat as STOP
        for step in steps:
            windows = step.apply(windows)
    return windows


@dataclass(frozen=True, eq=False)
class Model:
    """`steps` end in a classifier of the `directions`, and of rest if training had any."""

    recipe: dict[str, Any]
    channels: tuple[str, ...]
    window: int  # samples at 128 Hz
    steps: list[Step]
    quality_limits: Array  # (channels, 3); see dsp.quality
    rest_covariance: Array  # what a baseline is compared with
    gains: Array  # per channel; ones until a baseline says otherwise
    calibration: Array  # the directions' sharpness; the slope and offset of rest's log odds
    thresholds: Array  # (2, n): sensitivities, and the gate's threshold for each
    score: dict[str, Any] = field(default_factory=dict)
    provenance: dict[str, Any] = field(default_factory=dict)
    name: str = "model"

    @cached_property
    def classes(self) -> tuple[str, ...]:
        """The directions in the order U, D, L, R, then rest if it was learnt."""
        known = self.steps[-1].classes_.tolist()
        return tuple(name for name in (*DIRECTIONS, REST) if name in known)

    @cached_property
    def directions(self) -> tuple[str, ...]:
        return tuple(name for name in self.classes if name != REST)

    @cached_property
    def _columns(self) -> Array:
        return np.array([self.steps[-1].classes_.tolist().index(name) for name in self.classes])

    def votes(self, windows: Array) -> Array:
        """The classifier's probabilities, in the order of `classes`."""
        return run_steps(self.steps, windows).take(self._columns, axis=1)

    def calibrate(self, votes: Array) -> Array:
        """Per window: each direction's probability given that one is meant, then that of rest."""
        result = np.empty((len(votes), len(self.directions) + 1))
        _calibrate(votes, self.calibration, result)
        return result

    def threshold(self, sensitivity: float) -> float:
        """The evidence that a move needs, so that at most this share of rest time moves."""
        if not 0 <= sensitivity <= 1:
            raise UserError(
                f"The sensitivity is {sensitivity:g}. Give the share of rest time that may move, "
                "from 0 to 1: 0.1 is 10 %."
            )
        return float(np.interp(sensitivity, *self.thresholds)) if sensitivity else np.inf

    def summary(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "recipe": self.recipe["name"],
            "features": self.recipe["features"],
            "selector": self.recipe["selector"],
            "classifier": self.recipe["classifier"],
            "window_s": self.recipe["window_s"],
            "channels": list(self.channels),
            "directions": list(self.directions),
            "learnt_rest": REST in self.classes,
            "recentred": bool(np.any(self.gains != 1)),
            "synthetic": bool(self.provenance.get("synthetic")),
            "credit": self.provenance.get("credit"),
            "trained_on": [file["name"] for file in self.provenance.get("files", [])],
            "accuracy": self.score.get("accuracy"),
            "chance": self.score.get("chance"),
            "verdict": self.score.get("verdict", []),
        }


SMALLEST_VOTE = 1e-4  # k-NN gives exact zeros


@kernel
def _calibrate(votes: Array, calibration: Array, result: Array) -> None:
    count = result.shape[1] - 1
    for r in range(len(votes)):
        moving = total = 0.0
        for k in range(count):
            moving += votes[r, k] + SMALLEST_VOTE
            result[r, k] = (votes[r, k] + SMALLEST_VOTE) ** calibration[0]
            total += result[r, k]
        for k in range(count):
            result[r, k] /= total
        result[r, count] = 0.0
        if votes.shape[1] > count:
            odds = np.log((votes[r, count] + SMALLEST_VOTE) / moving)
            result[r, count] = 1 / (1 + np.exp(-calibration[1] * odds - calibration[2]))
