"""Removing mains hum at the source's own rate, before resampling can fold it.

Signal with little hum passes untouched. Once any channel's hum is strong, every channel goes
through the same wide notch, which leaves their covariance as it was. Harmonics that the amplifier
has already folded into the EEG's band, as 100 Hz folds to 25 Hz at 125 samples a second, are
cancelled by following the phase of the hum itself, so they cost the band almost nothing.
"""

from typing import NamedTuple

import numpy as np
from scipy.signal import butter

from bci_online.dsp.jit import kernel
from bci_online.steps import Array

MAINS_HZ = (50.0, 60.0)
NOTCH_HALF_WIDTH_HZ = 4.0  # leaves under 2 % of a hum that is 0.5 Hz off
EEG_TOP_HZ = 38.0  # a notch below this would remove the rhythms with the hum
ENGAGE_SHARE = 0.75  # of the limit past which a window would be refused
HOLD_S = 5.0  # the notch stays on for this long after the hum has gone
DETECTOR_S = 0.1
HARMONICS = (2, 3, 4, 5)
HARMONIC_BAND_HZ = (2.0, 46.0)
HARMONIC_FROM_UV = 40.0  # weaker hum has no harmonics to speak of
HARMONIC_MEMORY_S = 4.0
STUCK_S = 0.04

# What the filter remembers of one channel.
_CHANNEL = np.dtype(
    [
        ("last", "f8"),  # the previous sample; NaN when there is none
        ("repeats", "i8"),  # how often it has been the same
        ("offset", "f8"),  # taken off before the notch, which would ring on it
        ("notch", "f8", (2, 2)),
        ("rough", "c16"),  # the hum's amplitude and phase, smoothed once
        ("hum", "c16"),  # and twice
        ("slow", "f8"),  # the signal's drift, which must not disturb the harmonics
        ("harmonics", "c16", (len(HARMONICS),)),
        ("learnt", "f8"),  # the samples that they rest on
    ],
    align=True,
)
_CLOCK = np.dtype([("phase", "f8"), ("hold", "i8")], align=True)


class _Design(NamedTuple):
    rate_hz: float
    turn: float  # radians per sample
    sections: Array
    orders: Array  # of the harmonics that fold into the band
    engage_uv: Array  # per channel


class HumFilter:
    """Gives the same output however the input is cut. A NaN spoils only its own sample.

    `limits_uv` holds, for each channel, the RMS of the hum that the decoder would refuse.
    """

    def __init__(self, rate_hz: float, limits_uv: Array) -> None:
        self._channels = len(limits_uv)
        self._lines = [
            _Line(hz, rate_hz, limits_uv) for hz in MAINS_HZ if folded(hz, rate_hz) > EEG_TOP_HZ
        ]

    def clean(self, signal: Array) -> None:
        """Filter `(channels, samples)` of microvolts in place."""
        for line in self._lines:
            _remove(signal, line.design, line.clock, line.channels)

    def levels_uv(self) -> Array:
        """The RMS of each channel's hum just now, before its removal."""
        levels = [np.abs(line.channels["hum"]) for line in self._lines]
        return np.max([np.zeros(self._channels), *levels], axis=0)


def folded(hz: float, rate_hz: float) -> float:
    """Where a frequency appears when it is sampled at a rate."""
    return abs(hz - rate_hz * round(hz / rate_hz))


class _Line:
    """The filter for one mains frequency."""

    def __init__(self, hz: float, rate_hz: float, limits_uv: Array) -> None:
        centre_hz = folded(hz, rate_hz)
        low, high = centre_hz - NOTCH_HALF_WIDTH_HZ, centre_hz + NOTCH_HALF_WIDTH_HZ
        if high < rate_hz / 2 - 1:
            sections = butter(2, (low, high), "bandstop", fs=rate_hz, output="sos")
        else:
            sections = butter(4, low - NOTCH_HALF_WIDTH_HZ, fs=rate_hz, output="sos")
        bottom, top = HARMONIC_BAND_HZ
        orders = [k for k in HARMONICS if bottom < folded(k * hz, rate_hz) < top]
        self.design = _Design(
            float(rate_hz),
            2 * np.pi * centre_hz / rate_hz,
            np.ascontiguousarray(sections),
            np.array(orders, np.int64),
            ENGAGE_SHARE * np.array(limits_uv, float),
        )
        self.clock, self.channels = np.zeros(1, _CLOCK), np.zeros(len(limits_uv), _CHANNEL)
        self.channels["last"] = np.nan


@kernel
def _remove(signal: Array, design: _Design, clocks: Array, channels: Array) -> None:
    clock = clocks[0]
    smoothing = 1 / (DETECTOR_S * design.rate_hz)
    # The detector looks at differences, which have no offset. This turns them back into RMS.
    to_rms = np.sqrt(2) / (2 * np.sin(design.turn / 2))
    for i in range(signal.shape[1]):
        clock["phase"] = (clock["phase"] + design.turn) % (2 * np.pi)
        clock["hold"] -= 1
        wave = complex(np.cos(clock["phase"]), np.sin(clock["phase"]))
        for c in range(len(channels)):
            state, value = channels[c], signal[c, i]
            step = value - state["last"]
            state["last"] = value
            state["repeats"] = state["repeats"] + 1 if step == 0 else 0
            # A flat or railed channel must look it at once, so it is not left to ring.
            if not abs(step) < np.inf or state["repeats"] > STUCK_S * design.rate_hz:
                state["offset"], state["slow"], state["notch"][:] = value, 0.0, 0.0
                state["rough"] = state["hum"] = 0j
                continue
            state["rough"] += smoothing * (step * to_rms * wave.conjugate() - state["rough"])
            state["hum"] += smoothing * (state["rough"] - state["hum"])
            power = state["hum"].real ** 2 + state["hum"].imag ** 2
            if power > design.engage_uv[c] ** 2:
                clock["hold"] = int(HOLD_S * design.rate_hz)
            value = _notch(value - state["offset"], design.sections, state["notch"])
            state["slow"] += smoothing * (value - state["slow"])
            if power > HARMONIC_FROM_UV**2:
                value -= _harmonics(value, wave * state["hum"] / np.sqrt(power), design, state)
            if clock["hold"] > 0:
                signal[c, i] = value + state["offset"]


@kernel
def _notch(value: float, sections: Array, memory: Array) -> float:
    """One sample through second-order sections, as `scipy.signal.sosfilt` takes it."""
    for k in range(len(sections)):
        b0, b1, b2, _, a1, a2 = sections[k]
        result = b0 * value + memory[k, 0]
        memory[k, 0] = b1 * value - a1 * result + memory[k, 1]
        memory[k, 1] = b2 * value - a2 * result
        value = result
    return value


@kernel
def _harmonics(value: float, hum_phase: complex, design: _Design, state: Array) -> float:
    """The harmonics' share of a sample, learnt by least mean squares."""
    weights, estimate = state["harmonics"], 0.0
    for k, order in enumerate(design.orders):
        estimate += (weights[k] * hum_phase**order).real
    state["learnt"] = min(state["learnt"] + 1, HARMONIC_MEMORY_S * design.rate_hz)
    # A jump, such as an electrode's pop, must not be remembered as a harmonic for seconds.
    error = max(-HARMONIC_FROM_UV, min(value - estimate - state["slow"], HARMONIC_FROM_UV))
    for k, order in enumerate(design.orders):
        weights[k] += 2 * error / (state["learnt"] + design.rate_hz) / hum_phase**order
    return estimate
