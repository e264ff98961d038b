"""Finding samples that were never measured: those that come twice, and zeros for lost ones.

A flat, railed or coarsely quantised signal repeats itself too. So a repeat must be short, and far
too unlikely for the signal just before it. Samples are held back only while they look like one.
"""

import math
from typing import Any

import numpy as np

from bci_online.dsp.gaps import ROUGH_TOLERANCE_S, ZERO_RUN
from bci_online.dsp.jit import float_bits, kernel, part_of_kernel
from bci_online.dsp.losses import Losses
from bci_online.dsp.rows import Rows, longest_fill
from bci_online.steps import Array

MEMORY = 128  # samples
NEWEST = 16  # of those, which show soonest that a signal has gone flat
LONGEST_REPEAT_S = 0.5
MOST_COPIES = 3  # of a single sample; more are a flat signal
SUSPECT, CERTAIN = 1e-4, 1e-9  # chances of a coincidence
FAR_FROM_ZERO = 5.0  # usual steps
WAIT = -1  # in place of a count that only later samples can tell

_STATE = np.dtype(
    [
        ("longest_repeat", "i8"),
        ("longest_zeros", "i8"),
        ("any_channel", "?"),
        ("kept", "i8"),  # the samples so far, of which the newest are remembered here
        ("hashes", "i8", (MEMORY,)),
        ("stamps", "f8", (MEMORY,)),
        ("echoing", "?"),  # the last one was like an earlier one, and yet no repeat
    ],
    align=True,
)


class Sieve:
    """Drops repeats, and turns short runs of zeros into NaN, however the input is cut.

    Zeros count in all channels at once, or with `any_channel`, in one alone.
    """

    def __init__(self, channels: int, rate_hz: float, any_channel: bool, losses: Losses) -> None:
        self._state = np.zeros(1, _STATE)
        self._state["longest_repeat"] = min(LONGEST_REPEAT_S * rate_hz, MEMORY)
        self._state["longest_zeros"] = longest_fill(rate_hz)
        self._state["any_channel"] = any_channel
        self._past = np.full((MEMORY, channels), np.nan)
        self._repeated = np.empty(0, np.bool_)  # of each sample in a push
        self._losses = losses
        self._held: Rows | None = None

    def push(self, rows: Rows) -> Rows:
        if self._held:
            rows, self._held = self._held.followed_by(rows), None
        if len(self._repeated) < len(rows.stamps):
            self._repeated = np.empty(len(rows.stamps), np.bool_)
        judged, repeats = _sift(
            rows.signal, rows.stamps, rows.jumps, self._past, self._state, self._repeated
        )
        if judged < len(rows.stamps):
            self._held = rows[judged:]
        elif not repeats:
            return rows
        repeated = self._repeated[:judged]
        self._losses.add_repeated(rows.numbers[:judged][repeated])
        return rows[np.flatnonzero(~repeated)]


@kernel
def _sift(
    signal: Array, stamps: Array, jumps: Array, past: Array, states: Array, repeated: Array
) -> tuple[int, int]:
    """Gives how many samples it could judge, and how many of those are repeats."""
    state, i, repeats = states[0], 0, 0
    while i < len(stamps):
        has_zero = False
        for channel in range(len(signal)):
            has_zero |= signal[channel, i] == 0
        if has_zero and not _blank_zeros(signal, i, past, state):
            break
        own, matches = _hash(signal, i), 0
        for k in range(MEMORY):
            matches += state.hashes[k] == own
        count = _count_repeats(signal, stamps, i, past, state) if matches else 0
        if count == WAIT:
            break
        for k in range(i, i + count):
            if abs(jumps[k]) > ROUGH_TOLERANCE_S:  # a long gap must not vanish with a repeat
                count = 0
        for k in range(i, i + max(count, 1)):
            repeated[k] = count > 0
        if not count:
            at = state.kept % MEMORY
            state.hashes[at], state.stamps[at] = own, stamps[i]
            for channel in range(len(signal)):
                past[at, channel] = signal[channel, i]
            state.kept += 1
            state.echoing = matches > 0 and not _is_blank(signal, i, np.nan)
        i, repeats = i + max(count, 1), repeats + count
    return i, repeats


@part_of_kernel
def _hash(signal: Array, i: int) -> int:
    result = 1
    for channel in range(len(signal)):
        bits = float_bits(signal[channel, i])
        result = result * 6364136223846793005 + (bits ^ (bits >> 32))
    return result


@part_of_kernel
def _is_blank(signal: Array, i: int, blank: float) -> bool:
    """Whether every channel is NaN or `blank`."""
    others = 0
    for channel in range(len(signal)):
        others += signal[channel, i] == signal[channel, i] and signal[channel, i] != blank
    return others == 0


@part_of_kernel
def _count_repeats(signal: Array, stamps: Array, i: int, past: Array, state: Any) -> int:
    """How many samples from `i` on have come before."""
    own, lag, stamps_rise = _hash(signal, i), 0, state.kept >= NEWEST
    for back in range(1, NEWEST):
        at = (state.kept - back) % MEMORY
        stamps_rise &= state.stamps[at] > state.stamps[at - 1]
    for back in range(min(state.longest_repeat, state.kept), 0, -1):
        at = (state.kept - back) % MEMORY
        if state.hashes[at] == own:
            lag = back
            if stamps_rise and state.stamps[at] == stamps[i]:
                return 1
    if not lag or state.echoing or _is_blank(signal, i, 0.0):
        return 0
    chance = _chance(signal, i, past, state)
    if chance > SUSPECT:
        return 0
    for count in range(1, (MOST_COPIES if lag == 1 else state.longest_repeat) + 1):
        if i + count == len(stamps):
            return WAIT
        chance_of_all = math.pow(chance, count)
        if _hash(signal, i + count) != state.hashes[(state.kept - lag + count % lag) % MEMORY]:
            return count if chance_of_all < CERTAIN else 0
    return 0


@part_of_kernel
def _blank_zeros(signal: Array, i: int, past: Array, state: Any) -> bool:
    """Make NaN of the zeros from `i` on that stand for lost samples. False means to wait."""
    last, samples = (state.kept - 1) % MEMORY, signal.shape[1]
    was_lively = False
    for channel in range(len(signal)):
        was_lively |= abs(past[last, channel]) > 0
    if was_lively and _is_blank(signal, i, 0.0):
        chance, end = _chance(signal, i, past, state), i
        while chance < SUSPECT and end - i <= state.longest_zeros:
            if end == samples:
                return False
            if not _is_blank(signal, end, 0.0):
                for k in range(i, end if math.pow(chance, end - i) < CERTAIN else i):
                    for channel in range(len(signal)):
                        signal[channel, k] = np.nan
                break
            end += 1
    for channel in range(len(signal) if state.any_channel else 0):
        before = past[last, channel]
        if signal[channel, i] != 0 or (before == 0 and past[last - 1, channel] == 0):
            continue
        # One zero among small values is usual. It is let through, and a second one is suspect.
        chance, step = _channel_chance(past, state, channel)
        if math.pow(chance, ZERO_RUN) > SUSPECT**2 or 0 < abs(before) < FAR_FROM_ZERO * step:
            continue
        end = i
        while end < samples and signal[channel, end] == 0:
            end += 1
        if end - i <= state.longest_zeros:
            if end == samples:
                return False
            for k in range(i, end if end - i + (before == 0) >= ZERO_RUN else i):
                signal[channel, k] = np.nan
    return True


@part_of_kernel
def _chance(signal: Array, i: int, past: Array, state: Any) -> float:
    """That a measured sample equals a given one in every channel. It errs on the high side."""
    chance = 1.0
    for channel in range(len(signal)):
        value = signal[channel, i]
        same_rail = channel > 0 and value != 0 and abs(value) == abs(signal[channel - 1, i])
        if value == value and not same_rail:
            chance *= _channel_chance(past, state, channel)[0]
    return chance


@part_of_kernel
def _channel_chance(past: Array, state: Any, channel: int) -> tuple[float, float]:
    """The same for one channel, given the channel before it. Also its usual step."""
    steps = stills = newest_stills = 0
    finest, total, total_apart = np.inf, 0.0, 0.0
    for back in range(1, MEMORY):
        at = (state.kept - back) % MEMORY
        step = past[at, channel] - past[at - 1, channel]
        if abs(step) < np.inf:
            apart = step - (past[at, channel - 1] - past[at - 1, channel - 1])
            steps, total = steps + 1, total + abs(step)
            total_apart += abs(apart) if channel > 0 and abs(apart) < np.inf else abs(step)
            stills += step == 0
            newest_stills += step == 0 and back <= NEWEST
            finest = min(finest, abs(step)) if step != 0 else finest
    if steps < NEWEST or not min(total, total_apart) > 0:
        return 1.0, 0.0
    by_size = 0.5 * finest * steps / min(total, total_apart)
    return min(max(by_size, stills / steps, newest_stills / NEWEST), 1.0), total / steps
