"""Units of voltage as senders and files spell them, and whether the amplitudes agree."""

import re

import numpy as np

from bci_online.caller import by_reader
from bci_online.errors import UserError
from bci_online.settings import UNIT, Note
from bci_online.steps import Array

OPENBCI_LIMIT_UV = 187_500
_PREFIXES = {"": 1e6, "m": 1e3, "milli": 1e3, "u": 1.0, "micro": 1.0, "n": 1e-3, "nano": 1e-3}
_NAMES = {1e6: "V", 1e3: "mV", 1.0: "uV", 1e-3: "nV"}
_POWERS = {"0": 1e6, "-3": 1e3, "-6": 1.0, "-9": 1e-3}  # mne-lsl writes a power of ten


def microvolts_per(unit: str) -> float | None:
    """The microvolts in one `unit`, such as `mV` or `0.02235uV`. None if it names no voltage."""
    text = unit.strip().casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    if voltage := re.fullmatch(r"(\d*\.?\d+(?:e-?\d\d?)?)?\s*([a-z]*?)[\s_-]?(v|volts?)", text):
        return float(voltage[1] or 1) * _PREFIXES.get(voltage[2], 0) or None
    return _POWERS.get(text)


def parse_unit(unit: str) -> float:
    """`microvolts_per`, for a unit that the user gave."""
    scale = microvolts_per(unit)
    if scale is None:
        raise UserError(
            f"Unknown unit {unit!r}. Use V, mV, uV or nV, or the size of one count, "
            "such as 0.02235uV.",
            setting=UNIT,
        )
    return scale


def unit_name(scale: float) -> str:
    """A scale in microvolts, as a unit's name."""
    return _NAMES.get(scale, f"{scale:.12g}uV")


def unit_problem(microvolts: Array, scale: float, source: str) -> str | None:
    """Say so if `(channels, samples)` cannot be EEG when read in the given unit."""
    signal = microvolts[:, :20_000]
    with np.errstate(invalid="ignore"):
        steps = np.abs(np.diff(signal, axis=1))
    sizes = [np.median(row[row > 0]) for row in steps if np.any(row > 0)]
    size = float(np.median(sizes)) if sizes else 1.0
    if 0.03 < size < 200 or not np.isfinite(size):
        return None
    at_limit = np.isclose(np.abs(signal), OPENBCI_LIMIT_UV, rtol=1e-5).mean() > 0.02
    if size > 1 and (at_limit or np.mean([_is_railed(row) for row in signal]) >= 0.5):
        return (
            f"{source} swings between its amplifier's limits, so it holds no EEG. "
            "Check the contact of the electrodes, and of the reference first."
        )
    likely = min(_NAMES, key=lambda other: abs(np.log(size / scale * other / 4)))
    # Loose electrodes give steps of up to 1,000 uV, which must not pass for EEG in nanovolts.
    fits = (1.0 if size > 1 else 0.5) < size / scale * likely < 50
    problem = (
        f"{source}, read in {unit_name(scale)}, changes by {size:.2g} uV from one sample to the "
        f"next, too {'little' if size < 1 else 'much'} for EEG. Check the electrodes, or "
        "if the unit is wrong,"
    )
    return Note.about(UNIT, lambda: f"{problem} {_advice(_NAMES[likely] if fits else None)}.")


def _advice(unit: str | None) -> str:
    usual = UNIT.advice(unit) if unit else f"pass {UNIT} with the size of one count"
    return by_reader(usual, page=f"set it to {unit or 'the size of one count'} {UNIT.place}")


def _is_railed(values: Array) -> bool:
    values = values[np.isfinite(values)]
    if len(values) < 30:
        return False
    margin = 0.002 * np.ptp(values)
    return bool(
        np.mean((values <= values.min() + margin) | (values >= values.max() - margin)) > 0.15
    )
