"""The time column of a text file, and the sampling rate that it implies."""

import re

import numpy as np

from bci_online.recordings.tables import Table
from bci_online.steps import Array

COMMON_RATES_HZ = np.array(
    [100, 125, 128, 160, 200, 220, 250, 256, 300, 500, 512, 1000, 1024, 2048]
)
_CLOCK = re.compile(r"(\d{1,2}):(\d\d):(\d\d(?:[.,]\d+)?)")


def read_times(table: Table, column: int, unit: str, rate_hz: float | None) -> Array | None:
    """Seconds, or None if the column is too coarse to use, as after rounding by a spreadsheet."""
    if table.is_numeric(column):
        times = table.numbers(column)
    else:
        clocks = [_CLOCK.search(text) for text in table.texts(column)]
        parts = [[p.replace(",", ".") for p in c.groups()] if c else ["nan"] * 3 for c in clocks]
        times = np.array(parts, float) @ (3600, 60, 1)
        times += 86_400 * np.r_[0, np.cumsum(np.diff(times) < -43_200)]  # past midnight
    finite = times[np.isfinite(times)]
    if len(finite) < 2 or finite[-1] <= finite[0]:
        return None
    if re.search(r"ms(ec)?$", unit.lower()) or finite[0] > 1e11:
        times = times / (1e6 if finite[0] > 1e14 else 1e3)
    implied = rate_of(times)
    steps = np.diff(times)
    if implied is None or implied < 5 or np.nanmedian(steps[steps > 0]) > 0.9:
        table.notes.append(
            f"The times in {table.name} are too coarse for seconds, so they are not used. "
            "If they are milliseconds, name the column 'time (ms)'."
        )
        return None
    return times if not rate_hz or 0.5 < implied / rate_hz < 2 else None


def rate_of(times: Array) -> float | None:
    """Samples per second, leaving gaps out. Within 1 % of a common rate, it is that rate."""
    steps = np.diff(times)
    steps = steps[np.isfinite(steps)]
    if not np.any(steps > 0):
        return None
    # The steps between bursts are long too, but they are many.
    steps = steps[np.abs(steps) <= 3 * np.percentile(steps[steps > 0], 99)]
    if steps.sum() <= 0:
        return None
    rate_hz = len(steps) / steps.sum()
    nearest = COMMON_RATES_HZ[np.abs(COMMON_RATES_HZ - rate_hz).argmin()]
    return float(nearest if abs(rate_hz / nearest - 1) < 0.01 else round(rate_hz, 3))
