"""Signal quality per channel: missing, flat, railed, mains hum, blinks and muscle."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from bci_online.dsp.filters import as_rows, remove_lines
from bci_online.dsp.jit import kernel
from bci_online.names import RATE_HZ
from bci_online.steps import Array

# A channel's state is an index into this. Earlier faults hide later ones.
STATES = ("good", "gap", "missing", "railed", "flat", "hum", "blink", "muscle")
GOOD, GAP, MISSING, RAILED, FLAT, HUM, BLINK, MUSCLE = range(len(STATES))
ADVICE = {
    "gap": "samples were lost; move the receiver closer to the headset",
    "missing": "it sends no numbers; check its lead",
    "railed": "it is at the amplifier's limit; press the electrode on, or add gel",
    "flat": "it is flat; check that its lead is plugged in",
    "hum": "it picks up mains hum; improve its contact and move away from power cables",
    "blink": "a blink or a movement disturbs it; keep still",
    "muscle": "muscle activity disturbs it; relax the jaw and neck",
}

# The last axis of `measure`. That of the limits has the last three.
HARD_FAULT, LEVELS = 0, slice(1, None)
HUM_LIMIT = 0

# In microvolts: RMS at 50 or 60 Hz, the swing below 5 Hz, and RMS at 32-46 Hz over half a second.
DEFAULT_LIMITS = np.array([20.0, 150.0, 20.0])
STUCK_SAMPLES = 12
STUCK_UV = 1e-4
QUIET_UV = 0.1
RAIL_UV = 3000.0
TAPS = 31


def measure(windows: Array) -> Array:
    """`(..., samples) -> (..., 4)`: a hard fault's state (or 0), then hum, blink and muscle."""
    rows = as_rows(windows)
    measures = np.zeros((len(rows), 4))
    _measure(rows, *_filters(rows.shape[1]), measures)
    return measures.reshape(*windows.shape[:-1], 4)


def assess(window: Array, limits: Array) -> Array:
    """The state of each channel. `(channels, samples)` and `(channels, 3) -> (channels,)`."""
    if limits.shape != (len(window), 3):
        raise ValueError(f"Got limits of shape {limits.shape} for {len(window)} channels.")
    return _assess(np.ascontiguousarray(window, float), *_filters(window.shape[1]), limits)


def most_faulty(channels: Sequence[str], faults: Array) -> list[str]:
    """The channels to blame, from `(windows, channels)` in which zero means no fault."""
    share = (faults > 0).mean(axis=0)
    return [name for name, s in zip(channels, share, strict=True) if s > share.max() / 2]


def default_limits(channels: int) -> Array:
    return np.tile(DEFAULT_LIMITS, (channels, 1))


def learn_limits(measures: Array) -> Array:
    """Raise the default limits to what is usual for this person and amplifier, up to tenfold."""
    usual = np.percentile(measures[..., LEVELS], 95, axis=0)
    return np.clip(1.6 * usual, DEFAULT_LIMITS, 10 * DEFAULT_LIMITS)


def with_hum(states: Array, hum_uv: Array, limits: Array) -> Array:
    """States for people to see. Hum that the front end removes still means poor contact."""
    return np.where((states == GOOD) & (hum_uv > limits[:, HUM_LIMIT]), HUM, states)


@cache
def _filters(samples: int) -> tuple[Array, Array, Array]:
    lag = (np.arange(TAPS) - TAPS // 2) / RATE_HZ

    def low_pass(cutoff_hz: float) -> Array:
        taps = np.sinc(2 * cutoff_hz * lag) * np.hamming(TAPS)
        return taps / taps.sum()

    window = np.hanning(samples)
    angle = 2 * np.pi * np.arange(samples) / RATE_HZ
    waves = np.array([wave(hz * angle) for hz in (50, 60) for wave in (np.cos, np.sin)])
    return low_pass(5), low_pass(44) - low_pass(32), waves * window * np.sqrt(2) / window.sum()


@kernel
def _hard_fault(raw: Array, level: Array) -> int:
    run, stuck_at, power = 0, -1, 0.0
    for i in range(len(raw)):
        power += level[i] * level[i]
    if np.isnan(power):
        return MISSING
    still = 0
    for i in range(len(raw) - 1):
        still += abs(raw[i + 1] - raw[i]) < STUCK_UV
    for i in range(len(raw) - 1 if still >= STUCK_SAMPLES else 0):
        run = run + 1 if abs(raw[i + 1] - raw[i]) < STUCK_UV else 0
        if run >= STUCK_SAMPLES:
            stuck_at = i
    if stuck_at >= 0:
        return RAILED if abs(raw[stuck_at]) > RAIL_UV else FLAT
    if power > len(raw) * (RAIL_UV / 2) ** 2:
        return RAILED
    return FLAT if power < len(raw) * QUIET_UV**2 else GOOD


@kernel
def _measure(rows: Array, slow: Array, fast: Array, mains: Array, measures: Array) -> None:
    n = rows.shape[1]
    valid = n - TAPS + 1
    levels, low, high = np.empty_like(rows), np.empty(valid), np.empty(valid)
    remove_lines(rows, levels)
    for r in range(len(rows)):
        x = levels[r]
        measures[r, 0] = _hard_fault(rows[r], x)
        if measures[r, 0]:
            continue
        cos50 = sin50 = cos60 = sin60 = 0.0
        for i in range(n):
            cos50 += x[i] * mains[0, i]
            sin50 += x[i] * mains[1, i]
            cos60 += x[i] * mains[2, i]
            sin60 += x[i] * mains[3, i]
        measures[r, 1] = np.sqrt(max(cos50**2 + sin50**2, cos60**2 + sin60**2))
        for i in range(valid):
            low[i] = high[i] = 0.0
        for k in range(TAPS):
            part, a, b = x[k:], slow[k], fast[k]
            for i in range(valid):
                low[i] += a * part[i]
                high[i] += b * part[i]
        # The filters do not reach the newest samples, where a sudden jump shows first.
        top = bottom = low[0]
        for i in range(0, valid, 2):
            top, bottom = max(top, low[i]), min(bottom, low[i])
        newest = (x[n - 1] + x[n - 2] + x[n - 3] + x[n - 4] + x[n - 5]) / 5
        measures[r, 2] = max(top - bottom, abs(newest))
        span = min(RATE_HZ // 2, valid)
        for start in range(valid - span, -1, -(span // 2)):
            part, power = high[start:], 0.0
            for i in range(span):
                power += part[i] * part[i]
            measures[r, 3] = max(measures[r, 3], np.sqrt(power / span))


@kernel
def _assess(window: Array, slow: Array, fast: Array, mains: Array, limits: Array) -> Array:
    measures, states = np.zeros((len(window), 4)), np.empty(len(window), np.int64)
    _measure(window, slow, fast, mains, measures)
    missing = 0
    for r in range(len(measures)):
        states[r] = int(measures[r, 0])
        missing += states[r] == MISSING
        for k in range(3):
            if states[r] == GOOD and measures[r, k + 1] > limits[r, k]:
                states[r] = HUM + k
    if missing == len(states):
        for r in range(len(states)):
            states[r] = GAP
    return states
