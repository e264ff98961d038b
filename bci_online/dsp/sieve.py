"""Finding samples that were never measured: those that come twice, and zeros for lost ones.

A flat, railed or coarsely quantised signal repeats itself too. So a repeat must be short, and far
too unlikely for the signal just before it. Samples are held back only while they look like one.
"""

import numpy as np

from bci_online.dsp.gaps import ROUGH_TOLERANCE_S, ZERO_RUN
from bci_online.dsp.jit import float_bits, kernel
from bci_online.dsp.losses import Losses
from bci_online.dsp.rows import Samples, longest_fill
from bci_online.steps import Array

MEMORY = 128  # samples
NEWEST = 16  # of those, which show soonest that a signal has gone flat
LONGEST_REPEAT_S = 0.5
MOST_COPIES = 3  # of a single sample; more are a flat signal
SUSPECT, CERTAIN = 1e-4, 1e-9  # chances of a coincidence
ROUNDING = 0.1  # of a usual step, by which a test wave may differ from its last period
BEFORE = 4  # samples, which show that such a wave was already under way
FAR_FROM_ZERO = 5.0  # usual steps
WIDE_STEP_UV = 40.0  # as under strong hum, where a true zero is rare and a false one does harm


class _TooSoonError(Exception):
    """Only later samples can tell."""


class Sieve:
    """Drops repeats, and turns short runs of zeros into NaN, however the input is cut.

    Zeros count in all channels at once, or with `any_channel`, in one alone.
    """

    def __init__(self, channels: int, rate_hz: float, any_channel: bool, losses: Losses) -> None:
        self._longest_repeat = min(int(LONGEST_REPEAT_S * rate_hz), MEMORY)
        self._longest_zeros, self._any_channel = longest_fill(rate_hz), any_channel
        self._losses = losses
        # Rings of the newest samples that were kept.
        self._past, self._stamps = np.full((MEMORY, channels), np.nan), np.full(MEMORY, np.nan)
        self._hashes = np.zeros(MEMORY, np.int64)
        self._kept = 0
        self._echoing = False  # the last one was like an earlier one, and yet no repeat
        self._suspected_at, self._chance_of_all = 0, 1.0  # of the suspects so far
        self._held: Samples | None = None

    def push(self, rows: Samples) -> Samples:
        if self._held:
            rows, self._held = self._held.followed_by(rows), None
        at = self._keep(rows, 0, False)
        if at == len(rows.stamps):
            return rows
        repeated = np.zeros(len(rows.stamps), bool)
        try:
            while at < len(repeated):
                self._blank_zeros(rows.signal[:, at:])
                if count := self._count_repeats(rows, at):
                    repeated[at : at + count] = True
                at = self._keep(rows, at + count, not count)
        except _TooSoonError:
            self._held = rows[at:]
        self._losses.add_repeated(rows.numbers[repeated])
        return rows[np.flatnonzero(~repeated[:at])]

    def _keep(self, rows: Samples, start: int, first_is_judged: bool) -> int:
        """Gives the place of the next sample that needs a closer look."""
        end, self._echoing = _keep_plain(
            rows.signal,
            rows.stamps,
            start,
            first_is_judged,
            self._past,
            self._stamps,
            self._hashes,
            self._kept,
            self._echoing,
            self._any_channel,
        )
        self._kept += end - start
        return end

    def _in_order(self, ring: Array) -> Array:
        oldest = self._kept % MEMORY
        return np.concatenate((ring[oldest:], ring[:oldest]))

    def _is_certain(self, chance: float) -> bool:
        """With few channels, one suspect may be a coincidence. Several in a short time are not."""
        if since := self._kept - self._suspected_at:
            self._suspected_at = self._kept
            self._chance_of_all = min(max(self._chance_of_all * chance * since, CERTAIN**2), 1.0)
        return min(chance, self._chance_of_all) < CERTAIN

    def _count_repeats(self, rows: Samples, at: int) -> int:
        """How many samples from `at` on have come before."""
        ahead, past = rows.signal[:, at : at + MEMORY + 1].T, self._in_order(self._past)
        lags = 1 + np.flatnonzero(_alike(past[::-1], ahead[0])[: self._longest_repeat])
        if not len(lags) or _is_blank(ahead[0]):
            return 0
        stamps = self._in_order(self._stamps)
        if rows.stamps[at] in stamps[-lags] and np.all(np.diff(stamps[-NEWEST:]) > 0):
            return 1
        if self._echoing or (chance := _chance(past, ahead[0])) > SUSPECT:
            return 0
        lag, longest = lags[0], MOST_COPIES if lags[0] == 1 else self._longest_repeat
        echo = past[-lag:][np.arange(len(ahead)) % lag]
        if lag > 1 and _is_periodic(past, ahead, echo, lag, longest):
            return 0
        count = _run_length(_alike(ahead, echo), longest)
        hides_a_gap = np.any(abs(rows.jumps[at : at + count]) > ROUGH_TOLERANCE_S)
        return count if count and self._is_certain(chance**count) and not hides_a_gap else 0

    def _blank_zeros(self, signal: Array) -> None:
        """Make NaN of the zeros at the start of `(channels, samples)` that stand for lost ones."""
        ahead = signal[:, : self._longest_zeros + 1].T
        if ahead[0].all():
            return
        past = self._in_order(self._past)
        if _is_blank(ahead[0]) and not _is_blank(past[-1]):
            chance = _chance(past, ahead[0])
            count = _run_length(_is_blank(ahead), self._longest_zeros) if chance < SUSPECT else 0
            if count and self._is_certain(chance**count):
                ahead[:count] = np.nan
        if not self._any_channel:
            return
        # One zero among small values is usual. It is let through, and a second one is suspect.
        chances, steps = (
            _channel_chances(past),
            abs(np.diff(past[-NEWEST - 1 :], axis=0)).mean(axis=0),
        )
        is_near = (abs(past[-1]) <= FAR_FROM_ZERO * steps) & (steps < WIDE_STEP_UV)
        begins = np.where(past[-1] == 0, past[-2] != 0, ~is_near)
        for channel in np.flatnonzero(begins & (ahead[0] == 0) & (chances**ZERO_RUN < SUSPECT)):
            count = _run_length(ahead[:, channel] == 0, self._longest_zeros)
            if count + (past[-1, channel] == 0) >= ZERO_RUN:
                ahead[:count, channel] = np.nan


def _alike(samples: Array, others: Array) -> Array:
    return ((samples == others) | (np.isnan(samples) & np.isnan(others))).all(axis=-1)


def _is_periodic(past: Array, ahead: Array, echo: Array, lag: int, longest: int) -> bool:
    """A test wave comes round again and again, exactly but for its rounding here and there."""
    step = np.nansum(abs(np.diff(past[-NEWEST - 1 :], axis=0))) / NEWEST

    def near(samples: Array, others: Array) -> Array:
        return np.nansum(abs(samples - others), axis=-1) <= ROUNDING * step

    earlier = past[-BEFORE - lag : -lag]
    is_known = len(earlier) == BEFORE and np.isfinite(past[-BEFORE:] + earlier).any()
    if is_known and near(past[-BEFORE:], earlier).all():
        return True
    return not _run_length(near(ahead, echo), longest)


def _is_blank(samples: Array) -> Array:
    """Whether every channel is zero or NaN."""
    return np.count_nonzero(abs(samples) > 0, axis=-1) == 0


def _run_length(goes_on: Array, longest: int) -> int:
    """Zero for a run that is too long."""
    if not goes_on[: longest + 1].all():
        return int(goes_on.argmin())
    if len(goes_on) <= longest:
        raise _TooSoonError
    return 0


def _chance(past: Array, sample: Array) -> float:
    """That a measured sample equals a given one in every channel. It errs on the high side."""
    size = abs(sample)
    same_rail = np.append(False, (size[1:] == size[:-1]) & (size[1:] > 0))
    return float(_channel_chances(past)[~same_rail & np.isfinite(sample)].prod())


def _channel_chances(past: Array) -> Array:
    """The same for each channel, given the one before it."""
    with np.errstate(all="ignore"):
        steps = np.diff(past, axis=0)
        known, still = np.isfinite(steps), steps == 0
        count, sizes = known.sum(axis=0), np.where(known, abs(steps), 0)
        apart = abs(np.diff(steps, axis=1, prepend=0))
        own = np.where(np.isfinite(apart), apart, sizes).sum(axis=0)
        finest = np.where(sizes > 0, sizes, np.inf).min(axis=0)
        by_size = 0.5 * finest * count / np.minimum(sizes.sum(axis=0), own)
        by_count = np.maximum(still.sum(axis=0) / count, still[-NEWEST:].mean(axis=0))
        chances = np.fmin(np.maximum(by_size, by_count), 1)
        return np.where(count >= NEWEST, chances, 1)


@kernel
def _keep_plain(
    signal: Array,
    stamps: Array,
    start: int,
    first_is_judged: bool,
    past: Array,
    past_stamps: Array,
    hashes: Array,
    kept: int,
    echoing: bool,
    any_channel: bool,
) -> tuple[int, bool]:
    """Remember the samples from `start` on, up to one that is suspect. Also gives `echoing`."""
    for i in range(start, len(stamps)):
        at = (kept + i - start) % MEMORY
        own, matches, lively, new_zeros, odd_zeros = 1, 0, 0, 0, 0
        for channel in range(len(signal)):
            bits = float_bits(signal[channel, i])
            own = own * 6364136223846793005 + (bits ^ (bits >> 32))
            lively += abs(signal[channel, i]) > 0
        for channel in range(len(signal) if lively < len(signal) else 0):
            if signal[channel, i] == 0:
                last, before, moved = past[at - 1, channel], past[at - 2, channel], 0.0
                for back in range(1, NEWEST + 1 if any_channel else 0):
                    moved += abs(past[at - back, channel] - past[at - back - 1, channel])
                step = moved / NEWEST
                is_near = abs(last) <= FAR_FROM_ZERO * step and step < WIDE_STEP_UV
                new_zeros += abs(last) > 0
                odd_zeros += before != 0 if last == 0 else not is_near
        for k in range(MEMORY):
            matches += hashes[k] == own
        is_echo = matches > 0 and lively > 0
        is_suspect = is_echo and (not echoing or stamps[i] <= past_stamps[at - 1])
        is_suspect |= (new_zeros > 0 and lively == 0) or (any_channel and odd_zeros > 0)
        if is_suspect and not (first_is_judged and i == start):
            return i, echoing
        hashes[at], past_stamps[at], echoing = own, stamps[i], is_echo
        for channel in range(len(signal)):
            past[at, channel] = signal[channel, i]
    return len(stamps), echoing
