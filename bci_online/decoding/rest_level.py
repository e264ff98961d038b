"""Keeping rest where the gate expects it, whoever wears the headset and however much they imagine.

Re-centring takes the mean of all windows for the usual. Imagery drags that mean, so a long hold
would fade, and rest would read differently in a busy minute than in an idle one. This gives the
drag back: it adds up the windows that are clearly imagery, with the re-centring's own memory, and
shifts the odds of rest by as much.

Rest also wavers more on some heads and days than on others, which would move more than the
sensitivity allows. So the votes are scaled by how much they waver on the restful side, which
imagery does not reach.
"""

from typing import NamedTuple

import numpy as np

from bci_online.dsp.jit import kernel
from bci_online.steps import Array

SMALLEST = 1e-12
CLEAR_SPREADS = 1.4  # below rest, a window is clearly imagery
GIVEN_BACK = 0.9  # not all, so that a wrong level dies away
TOLERANCE = 1.3  # rest may waver this much more than in training before the votes are scaled
LEAST_GAIN = 0.3
_STATE = np.dtype([("drag", "f8"), ("spread", "f8"), ("direction_spread", "f8")])


class RestLevel(NamedTuple):
    """What training found, in the classifier's log odds. Spreads are mean absolute deviations."""

    centre: float  # rest's odds over all windows, which is where re-centring puts their mean
    spread: float  # of rest's odds, at rest
    direction_spread: float  # of the directions' odds, at rest
    drag: float  # that of the training runs, which the model's reference holds
    most_drag: float


def log_odds(votes: Array) -> tuple[Array, Array]:
    """From votes that end in rest: the directions against their mean, and rest against them all."""
    logs = np.log(votes + SMALLEST)
    rest = logs[:, -1] - np.log(votes[:, :-1].sum(axis=1) + SMALLEST)
    return logs[:, :-1] - logs[:, :-1].mean(axis=1, keepdims=True), rest


def votes_of(directions: Array, rest: Array) -> Array:
    """The inverse of `log_odds`."""
    weights = np.exp(directions)
    weights = np.column_stack((weights, weights.sum(axis=1) * np.exp(rest)))
    return weights / weights.sum(axis=1, keepdims=True)


class RestTracker:
    def __init__(self, level: RestLevel) -> None:
        self._level = level
        self._state = np.array([(level.drag, level.spread, level.direction_spread)], _STATE)

    def push(self, votes: Array, shares: Array) -> Array:
        """Corrected votes. `shares` is the weight that each window has in the re-centring.

        A window with NaN, or with no weight, leaves nothing behind.
        """
        directions, rest = log_odds(votes)
        _correct(directions, rest, shares, self._level, self._state)
        return votes_of(directions, rest)


@kernel
def _correct(
    directions: Array, rest: Array, shares: Array, level: RestLevel, states: Array
) -> None:
    state = states[0]
    for i in range(len(rest)):
        above, waver = rest[i] - level.centre - state["drag"], np.abs(directions[i]).mean()
        if not abs(above + waver) < np.inf:
            continue
        gain = _gain(level.spread, state["spread"])
        rest[i] = above * gain
        directions[i] *= _gain(level.direction_spread, state["direction_spread"])

        share = min(shares[i], 1.0)
        clearly_imagery = above * gain < -CLEAR_SPREADS * level.spread
        given_back = -GIVEN_BACK * above if clearly_imagery else 0.0
        state["drag"] = min(state["drag"] + share * (given_back - state["drag"]), level.most_drag)
        if share >= 0.5:  # a new start
            state["drag"], state["spread"] = 0.0, level.spread
            state["direction_spread"] = level.direction_spread
        elif above > 0:  # half of rest
            state["spread"] += 2 * share * (above - state["spread"])
            state["direction_spread"] += 2 * share * (waver - state["direction_spread"])


@kernel
def _gain(spread_then: float, spread_now: float) -> float:
    return max(LEAST_GAIN, min(TOLERANCE * (spread_then + SMALLEST) / (spread_now + SMALLEST), 1.0))
