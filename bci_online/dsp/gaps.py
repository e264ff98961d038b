"""Finding lost samples: by their timestamps, or by what a sender puts in their place."""

import numpy as np

from bci_online.dsp.jit import kernel
from bci_online.steps import Array

STEADY_TOLERANCE_S = 0.05  # for senders that compute their stamps
ROUGH_TOLERANCE_S = 0.25  # for senders that stamp on arrival
STEADY_ROUGHNESS_S = 2e-4  # by which computed stamps may fall short of their period
MOST_ROUGHNESS_S, MOST_CREDIT_S = 0.125, 1.0
JUMP_BACK_S = 1.0
MEMORY_S = 4.0
ZERO_RUN = 8  # samples; a Muse's packet has 12


class GapFinder:
    """Finds the samples that follow a gap or a jump back in time.

    Stamps that stall or step back, as they do inside a burst, earn credit. A step forward is
    a gap only by what it exceeds that credit.
    """

    def __init__(self, rate_hz: float) -> None:
        self._period_s = 1 / rate_hz
        self._last, self._credit_s = np.nan, 0.0
        self._roughness_s = 2 * STEADY_ROUGHNESS_S  # a sender starts out as rough

    def push(self, timestamps: Array) -> Array:
        """The seconds missing before each sample: zero for none, negative for a jump back."""
        jumps = np.zeros(len(timestamps))
        stamps = np.ascontiguousarray(timestamps, float)
        self._last, self._credit_s, self._roughness_s = _scan(
            stamps, self._period_s, self._last, self._credit_s, self._roughness_s, jumps
        )
        return jumps


@kernel
def _scan(
    stamps: Array, period_s: float, last: float, credit: float, roughness: float, jumps: Array
) -> tuple[float, float, float]:
    keep = 1 - period_s / MEMORY_S
    for i in range(len(stamps)):
        excess = stamps[i] - last - period_s
        last = stamps[i]
        if not abs(excess) < np.inf:
            continue
        is_steady = roughness < STEADY_ROUGHNESS_S
        tolerance = STEADY_TOLERANCE_S if is_steady else ROUGH_TOLERANCE_S + 2 * roughness
        if excess - credit > tolerance or excess < -JUMP_BACK_S:
            jumps[i] = excess
            credit = 0.0
        else:
            credit = min(max(credit * keep - excess, 0.0), MOST_CREDIT_S)
            roughness = min(max(roughness * keep, -excess), MOST_ROUGHNESS_S)
    return last, credit, roughness


class GapMarker:
    """Marks the gaps that were not filled, and scales the signal in the same pass.

    It finds a run of NaN in all channels as it begins, and a run of zeros as it ends. Zeros that
    never end are a flat electrode. They count in all channels at once, or with `any_channel`, in
    one alone.
    """

    def __init__(self, scales: Array, any_channel: bool) -> None:
        self._scales, self._any_channel = scales, any_channel
        self._zeros = np.zeros(len(scales), np.int64)  # how many in a row, so far
        self._in_nan = False

    def mark(self, signal: Array, jumps: Array) -> bool:
        """Make `jumps` infinite at each loss that it does not show yet, and each jump's sample NaN.

        `signal` is `(channels, samples)`. Gives whether it now holds any NaN.
        """
        self._in_nan, any_nan = _mark(
            signal, self._scales, jumps, self._zeros, self._in_nan, self._any_channel
        )
        return any_nan


@kernel
def _mark(
    signal: Array, scales: Array, jumps: Array, zeros: Array, in_nan: bool, any_one: bool
) -> tuple[bool, bool]:
    channels, any_nan = len(signal), False
    for i in range(signal.shape[1]):
        long_runs = ended_runs = nans = 0
        for channel in range(channels):
            value, is_long = signal[channel, i], zeros[channel] >= ZERO_RUN
            long_runs += is_long
            ended_runs += is_long and value != 0
            nans += value != value
            zeros[channel] = zeros[channel] + 1 if value == 0 else 0
        zeros_end = ended_runs > 0 and (any_one or long_runs == channels)
        if jumps[i] == 0 and (zeros_end or (nans == channels and not in_nan)):
            jumps[i] = np.inf
        in_nan = nans == channels
        for channel in range(channels):
            value = signal[channel, i] * scales[channel]
            is_sound = abs(value) < 1e12 and jumps[i] == 0
            signal[channel, i] = value if is_sound else np.nan
            any_nan |= not is_sound
    return in_nan, any_nan
