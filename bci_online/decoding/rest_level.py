"""Keeping rest where the gate expects it, whoever wears the headset and however much they imagine.

The classifier's log odds get two corrections, which remember as the re-centring does:

1. Re-centring takes the mean of all windows for the usual. Imagery drags that mean, so a long hold
   would fade, and rest would read differently in a busy minute than in an idle one. The windows
   that are clearly imagery are added up, and their drag is given back.
2. They are scaled to waver no less than rest did in training, and no more than all of training did.
   Otherwise a noisy day would never reach the threshold, and a lively head would always pass it.
"""

from typing import NamedTuple

import numpy as np

from bci_online.dsp.jit import kernel, part_of_kernel
from bci_online.steps import Array

SMALLEST = 1e-12
CLEAR_SPREADS = 1.4  # below rest, a window is clearly imagery
GIVEN_BACK = 0.9  # not all, so that a wrong level dies away
LEAST_GAIN, MOST_GAIN = 0.3, 2.5
SPREAD_PACE = 2.0  # a spread is followed this much faster than a mean
NEW_START = 0.5  # a window with this much weight in the re-centring begins a new reference


class RestLevel(NamedTuple):
    """What training found, in the classifier's log odds. Spreads are mean absolute deviations."""

    centre: float  # rest's odds over all windows, which is where re-centring puts their mean
    drag: float  # that of the training runs, which the model's reference holds
    most_drag: float
    idle_rest_spread: float  # of rest's odds, at rest
    busy_rest_spread: float  # the same over all windows
    idle_direction_spread: float  # of the directions' odds, at rest
    busy_direction_spread: float


def log_odds(votes: Array) -> tuple[Array, Array]:
    """From votes that end in rest: the directions, and rest, against the mean direction."""
    logs = np.log(votes + SMALLEST)
    logs -= logs[:, :-1].mean(axis=1, keepdims=True)
    return logs[:, :-1].copy(), logs[:, -1].copy()


def votes_of(directions: Array, rest: Array) -> Array:
    """The inverse of `log_odds`."""
    weights = np.exp(np.column_stack((directions, rest)))
    return weights / weights.sum(axis=1, keepdims=True)


_FOLLOWED = ("given_back", "rest_spread", "direction_spread")
_STATE = np.dtype([(name, "f8") for name in (*RestLevel._fields, *_FOLLOWED)])


class RestTracker:
    """Applies both corrections, window by window."""

    def __init__(self, level: RestLevel) -> None:
        start = level.drag, level.busy_rest_spread, level.busy_direction_spread
        self._state = np.array([(*level, *start)], _STATE)

    def push(self, votes: Array, shares: Array) -> Array:
        """Corrected votes. `shares` is the weight that each window has in the re-centring.

        A window with NaN, or with no weight, leaves nothing behind.
        """
        corrected = np.array(votes, float, order="C")
        _correct_votes(corrected, shares, self._state)
        return corrected


@kernel
def _correct_votes(votes: Array, shares: Array, states: Array) -> None:
    """In place, by way of their logarithms."""
    rows, classes = votes.shape
    for i in range(rows):
        for k in range(classes):
            votes[i, k] = np.log(votes[i, k] + SMALLEST)
    _correct(votes, shares, states)
    for i in range(rows):
        total = 0.0
        for k in range(classes):
            votes[i, k] = np.exp(votes[i, k])
            total += votes[i, k]
        for k in range(classes):
            votes[i, k] /= total


@part_of_kernel
def _correct(logs: Array, shares: Array, states: Array) -> None:
    """From the votes' logarithms to corrected `log_odds`, in place."""
    state, count = states[0], logs.shape[1] - 1
    for i in range(len(logs)):
        mean = waver = 0.0
        for k in range(count):
            mean += logs[i, k] / count
        gain = _gain(
            state.direction_spread, state.idle_direction_spread, state.busy_direction_spread
        )
        for k in range(count):
            waver += abs(logs[i, k] - mean) / count
            logs[i, k] = (logs[i, k] - mean) * gain
        deviation, share = logs[i, count] - mean - state.centre, shares[i]
        gain = _gain(state.rest_spread, state.idle_rest_spread, state.busy_rest_spread)
        rest = logs[i, count] = deviation * gain - state.given_back
        if not abs(deviation + waver) < np.inf:
            continue
        if share >= NEW_START:
            state.given_back = state.drag / 2  # it is unknown how much of that start was imagery
            state.rest_spread = state.busy_rest_spread
            state.direction_spread = state.busy_direction_spread
            continue
        clearly_imagery = rest < -CLEAR_SPREADS * state.idle_rest_spread
        drag = -GIVEN_BACK * rest if clearly_imagery else 0.0
        state.given_back = min(
            state.given_back + share * (drag - state.given_back), state.most_drag
        )
        state.rest_spread += SPREAD_PACE * share * (abs(deviation) - state.rest_spread)
        state.direction_spread += SPREAD_PACE * share * (waver - state.direction_spread)


@part_of_kernel
def _gain(spread: float, idle: float, busy: float) -> float:
    wanted = max(idle, min(spread, busy))
    return max(LEAST_GAIN, min((wanted + SMALLEST) / (spread + SMALLEST), MOST_GAIN))
