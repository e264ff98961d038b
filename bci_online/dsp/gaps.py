"""Telling lost samples from bursts and jitter, by their timestamps."""

import numpy as np

from bci_online.dsp.jit import kernel
from bci_online.steps import Array

STEADY_TOLERANCE_S = 0.05  # for senders that compute their stamps
ROUGH_TOLERANCE_S = 0.25  # for senders that stamp on arrival
JUMP_BACK_S = 1.0
MEMORY_S = 4.0


class GapFinder:
    """Finds the samples that follow a gap or a jump back in time.

    Stamps that stall or step back, as they do inside a burst, earn credit. A step forward is
    a gap only by what it exceeds that credit.
    """

    def __init__(self, rate_hz: float) -> None:
        self._period_s = 1 / rate_hz
        # The last stamp, the credit, and the recent roughness. A sender starts out as rough.
        self._state = np.array([np.nan, 0.0, 4e-4])

    def push(self, timestamps: Array) -> Array:
        """The seconds missing before each sample: zero for none, negative for a jump back."""
        jumps = np.zeros(len(timestamps))
        _scan(np.ascontiguousarray(timestamps, float), self._period_s, self._state, jumps)
        return jumps


@kernel
def _scan(stamps: Array, period_s: float, state: Array, jumps: Array) -> None:
    last, credit, roughness = state[0], state[1], state[2]
    keep = 1 - period_s / MEMORY_S
    for i in range(len(stamps)):
        excess = stamps[i] - last - period_s
        last = stamps[i]
        if not abs(excess) < np.inf:
            continue
        tolerance = STEADY_TOLERANCE_S if roughness < 2e-4 else ROUGH_TOLERANCE_S + 2 * roughness
        if excess - credit > tolerance or excess < -JUMP_BACK_S:
            jumps[i] = excess
            credit = 0.0
        else:
            credit = min(max(credit * keep - excess, 0.0), 1.0)
            roughness = min(max(roughness * keep, -excess), 0.125)
    state[0], state[1], state[2] = last, credit, roughness
