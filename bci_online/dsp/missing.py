"""Putting back, as NaN, the samples that timestamps show to be missing.

A late delivery also makes stamps step forward, but then they come back. So a step counts at once
only if it is a whole number of periods in steady stamps. Any other must stand well out from the
jitter, and last.
"""

from typing import Any

import numpy as np

from bci_online.dsp.jit import kernel, part_of_kernel
from bci_online.dsp.losses import Losses
from bci_online.dsp.rows import Samples, longest_fill
from bci_online.steps import Array

STEADY_JITTER = 0.25  # periods
ON_THE_GRID = 0.002  # periods
CLEAR_OF_JITTER = 3.0  # times the jitter
JITTER_MEMORY_S = 10.0
KNOWN_AFTER_S = 1.0  # of stamps, from which on their jitter is known
LEAST_SINGLE_STEPS = 0.25  # with a smaller share, the stamps run at another rate
OFF_PACE = 0.03  # a sender that is slower than this is timed by sleeping, and its stalls last
LASTING_S, LONGEST_WAIT_S = 0.1, 0.3
OWN_STAMPS = 2  # that must agree; those within a chunk are often reckoned from a single one
WAIT = -1  # in place of a count that only later samples can tell

_STATE = np.dtype(
    [
        ("rate_hz", "f8"),
        ("longest", "i8"),
        ("last_stamp", "f8"),
        ("last_number", "i8"),
        ("steps", "i8"),  # so far
        ("single_steps", "f8"),  # the share of them, lately, that took about one period
        ("single_step", "f8"),  # the last of those, in periods
        ("excess", "f8"),  # by how much they are longer than a period, on average
        ("jitter", "f8"),  # the most by which one has lately fallen short, in periods
    ],
    align=True,
)


class MissingRows:
    """A short gap becomes NaN, and a long one stays a jump, however the input is cut."""

    def __init__(self, rate_hz: float, losses: Losses) -> None:
        self._state = np.zeros(1, _STATE)
        self._state["rate_hz"], self._state["longest"] = rate_hz, longest_fill(rate_hz)
        self._state["last_stamp"] = np.nan
        self._period_s, self._losses = 1 / rate_hz, losses
        self._held: Samples | None = None

    def push(self, rows: Samples) -> Samples:
        if self._held:
            rows, self._held = self._held.followed_by(rows), None
        missing = np.zeros(len(rows.stamps), np.int64)
        judged, total = _count(rows.stamps, rows.numbers, rows.jumps, self._state, missing)
        if judged < len(missing):
            self._held = rows[judged:]
        elif not total:
            return rows
        for at in np.flatnonzero(missing):
            self._losses.add_absent(rows.numbers[at], missing[at])
        following = np.repeat(np.arange(judged), missing[:judged] + 1)
        ahead = np.searchsorted(following, following, "right") - 1 - np.arange(len(following))
        rows = rows[following]
        rows.signal[:, ahead > 0] = np.nan
        rows.stamps -= ahead * self._period_s
        return rows


@kernel
def _count(
    stamps: Array, numbers: Array, jumps: Array, states: Array, missing: Array
) -> tuple[int, int]:
    """Gives how many samples it could judge, and how many are missing before those."""
    state, total = states[0], 0
    for i in range(len(stamps)):
        step = (stamps[i] - state.last_stamp) * state.rate_hz
        dropped = numbers[i] - state.last_number - 1
        if step > dropped + 0.5:  # the repeats had stamps of their own
            step -= dropped
        if abs(step) < np.inf and abs(jumps[i]) < np.inf and jumps[i] >= 0:
            count = _missing_before(stamps, i, step, jumps[i] > 0, state) if step > 1.5 else 0
            if count == WAIT:
                return i, total
            if count > state.longest:
                jumps[i] = jumps[i] or count / state.rate_hz
            elif count:
                missing[i], jumps[i], total = count, 0.0, total + count
            state.steps += 1
            is_single = abs(step - 1) < 0.5
            share = 1 / min(state.steps, state.rate_hz)
            state.single_steps += share * (is_single - state.single_steps)
            state.single_step = step if is_single else state.single_step
            state.excess += share * (step - 1 - state.excess) * is_single
            keep = 1 - 1 / (JITTER_MEMORY_S * state.rate_hz)
            state.jitter = max(state.jitter * keep, 1 - step)
        state.last_stamp, state.last_number = stamps[i], numbers[i]
    return len(stamps), total


@part_of_kernel
def _missing_before(stamps: Array, i: int, step: float, is_jump: bool, state: Any) -> int:
    if abs(state.excess) > OFF_PACE:
        return 0
    if state.single_steps < LEAST_SINGLE_STEPS or (is_jump and step > state.longest + 2):
        return 0
    whole = int(step / state.single_step + 0.5)
    off_the_grid = abs(step / state.single_step - whole)
    if state.jitter < STEADY_JITTER and off_the_grid < ON_THE_GRID * (1 + whole / 8):
        return whole - 1
    if state.steps < KNOWN_AFTER_S * state.rate_hz or step - 1 < CLEAR_OF_JITTER * state.jitter:
        return 0
    own_stamps, count = 0, int(step - 0.5)
    for later in range(1, int(LONGEST_WAIT_S * state.rate_hz)):
        if i + later == len(stamps):
            return WAIT
        came_back = later - (stamps[i + later] - stamps[i]) * state.rate_hz
        if not came_back < (step - 1) / 2:
            return 0
        next_step = (stamps[i + later] - stamps[i + later - 1]) * state.rate_hz
        own_stamps += abs(next_step - 1) > ON_THE_GRID
        if later >= LASTING_S * state.rate_hz and (is_jump or own_stamps >= OWN_STAMPS):
            return count
    return 0
