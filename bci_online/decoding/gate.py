"""Between classifier and command: evidence builds up over hops, and hysteresis holds a move."""

import math

import numpy as np

from bci_online.dsp.jit import kernel
from bci_online.steps import Array

MEMORY_S = 0.25
RELEASE = 0.85  # a move lasts until its evidence falls below this share of the threshold
NO_MOVE = -1


def as_switch(probabilities: Array) -> Array:
    """Rows of `Model.calibrate`, with all imageries as one."""
    rest = probabilities[:, -1]
    return np.column_stack((1 + 0 * rest, rest))  # a spoilt row stays NaN throughout


class Gate:
    """A direction's evidence is the running mean of its probability times that of not resting."""

    def __init__(self, directions: int, hop_s: float, threshold: float) -> None:
        self.threshold = threshold
        self._weight = 1 - math.exp(-hop_s / MEMORY_S)
        self._state = np.zeros(directions + 1)  # the evidence, then the current move plus one

    @property
    def evidence(self) -> Array:
        return self._state[:-1]

    def reset(self) -> None:
        self._state[:] = 0

    def push(self, probabilities: Array) -> Array:
        """Rows of `Model.calibrate` in; for each, a direction's index or `NO_MOVE`.

        A row with NaN stands for a spoilt window: it stops the move and clears the evidence.
        """
        moves = np.empty(len(probabilities), np.int64)
        _advance(probabilities, self._weight, float(self.threshold), self._state, moves)
        return moves


@kernel
def _advance(rows: Array, weight: float, threshold: float, state: Array, moves: Array) -> None:
    count = len(state) - 1
    for r in range(len(rows)):
        best, move = 0, int(state[count]) - 1
        for k in range(count):
            state[k] += weight * (rows[r, k] * (1 - rows[r, count]) - state[k])
            if np.isnan(state[k]):
                state[k] = 0.0
            if state[k] > state[best]:
                best = k
        if move >= 0 and state[move] <= RELEASE * max(threshold, state[best]):
            move = NO_MOVE
        if move < 0 and state[best] > threshold:
            move = best
        moves[r], state[count] = move, move + 1
