"""The time column of a text file, and the sampling rate that it implies."""

import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from bci_online.errors import UserError
from bci_online.limits import MAX_RATE_HZ
from bci_online.recordings.text.table import Table
from bci_online.steps import Array

COMMON_RATES_HZ = np.array(
    [100, 125, 128, 160, 200, 220, 250, 256, 300, 500, 512, 1000, 1024, 2048]
)
MOST_REPEATED = 0.15  # of the rows; more that share a stamp have come in bursts
_CLOCK = re.compile(r"(?:(\d{1,2}):)?(\d\d?):(\d\d(?:[.,]\d+)?)")


def read_times(table: Table, column: int, unit: str, rate_hz: float | None) -> Array | None:
    """`in_seconds`, for a column of a table."""
    if table.is_numeric(column):
        times = table.numbers(column)
    else:
        times = past_midnight(clock_seconds(table.texts(column)))
    return in_seconds(times, unit, rate_hz, table.name, table.notes)


def clock_seconds(texts: Iterable[object]) -> Array:
    """Since midnight, for texts such as `10:11:12.5`, with or without a date. Otherwise NaN."""
    import pandas as pd

    cells = pd.Series(texts, dtype=object)
    with suppress(ValueError, TypeError):  # the quick way, for the usual form
        moments = pd.to_datetime(cells, format="%Y-%m-%d %H:%M:%S.%f")
        return (moments - moments.dt.normalize()).dt.total_seconds().to_numpy()
    clocks = [_CLOCK.search(str(cell)) for cell in cells]
    parts = [[p.replace(",", ".") for p in c.groups("0")] if c else ["nan"] * 3 for c in clocks]
    return np.array(parts, float) @ (3600, 60, 1)


def past_midnight(times: Array) -> Array:
    """Clock times that go on rising after midnight."""
    return times + 86_400 * np.r_[0, np.cumsum(np.diff(times) < -43_200)]


def in_seconds(
    times: Array, unit: str, rate_hz: float | None, name: str, notes: list[str]
) -> Array | None:
    """None if the times are too coarse to use, as after rounding by a spreadsheet."""
    finite = times[np.isfinite(times)]
    if len(finite) < 2:
        return None
    if np.mean(np.diff(finite) < 0) > 0.75:
        raise UserError(f"The times in {name} run backwards. Sort its rows by time.")
    times = times * _seconds_per(unit, finite)
    steps, implied = np.diff(times), rate_of(times)
    if implied is None or implied < 5 or np.nanmedian(steps[steps > 0]) > 0.9:
        notes.append(
            f"The times in {name} are too coarse to use. Export them with all their "
            "decimals; if they are not seconds, name the column 'time (ms)' or 'time (us)'."
        )
        return None
    if rate_hz and abs(implied / rate_hz - 1) > 0.05:
        notes.append(f"The times in {name} imply {implied:g} Hz. Using {rate_hz:g} Hz.")
        return None
    if (lost := np.nansum(steps) * implied - len(steps)) > 0.02 * len(steps):
        notes.append(f"By its times, {name} lacks about {lost:.0f} rows.")
    return times


def _seconds_per(unit: str, times: Array) -> float:
    unit = {"millis": "ms", "micros": "us"}.get(unit.lower(), unit)  # as an Arduino has them
    if named := re.search(r"(?:^|[ _e])([mun])s(ec)?$", unit.lower()):
        return {"m": 1e-3, "u": 1e-6, "n": 1e-9}[named[1]]
    if times[0] > 1e11:  # Unix time, in a power of a thousand
        return 1000.0 ** -round(np.log10(times[0] / 1.7e9) / 3)
    in_days = 3e4 < times[0] < 7e4 and times[-1] - times[0] < len(times) / MAX_RATE_HZ
    return 86_400.0 if in_days else 1.0  # a spreadsheet's dates


def rate_of(times: Array) -> float | None:
    """Samples per second, leaving gaps out. Within 1 % of a common rate, it is that rate."""
    steps = np.diff(times)
    steps = steps[np.isfinite(steps)]
    if not np.any(steps > 0):
        return None
    usual = np.median(steps)
    moving = steps[steps != 0] if np.mean(steps == 0) < MOST_REPEATED else steps
    if usual > 0.0015 and np.percentile(moving, 1) > 0.6 * usual:
        # The stamps are steady, so a longer step is a lost row, and none is a repeated one.
        steps, longest = moving, 1.6 * usual
    else:
        longest = 3 * np.percentile(steps[steps > 0], 99)  # those between bursts are long, but many
    steps = steps[np.abs(steps) <= longest]
    if steps.sum() <= 0:
        return None
    rate_hz = len(steps) / steps.sum()
    nearest = COMMON_RATES_HZ[np.abs(COMMON_RATES_HZ - rate_hz).argmin()]
    return float(nearest if abs(rate_hz / nearest - 1) < 0.01 else round(rate_hz, 3))
