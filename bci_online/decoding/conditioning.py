"""From the signal at 128 Hz to the windows that a classifier gets: checked, repaired, re-centred.

The decoder and training both take their windows from this.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from bci_online.decoding.electrodes import ElectrodeWatch
from bci_online.decoding.recentring import RunningReference
from bci_online.dsp import quality
from bci_online.dsp.repair import Repair
from bci_online.dsp.ring import RingBuffer
from bci_online.errors import UserError, listing
from bci_online.features.whitening import (
    Whitener,
    band_covariances,
    tapered_spectrum,
    whitened_bins,
)
from bci_online.names import RATE_HZ
from bci_online.sources.montage import spelling_key
from bci_online.steps import Array

TICK = RATE_HZ // 2  # what is remembered changes at these samples, whatever the hop
BATCH = 64  # windows at a time: enough to share the cost of each call, and few for the caches


@dataclass(frozen=True)
class Head:
    """What is known of a head before its signal comes."""

    channels: Sequence[str]
    window: int
    quality_limits: Array
    gains: Array
    covariance: Array  # to repair by, where there is no running reference
    whitener: Whitener | None


@dataclass(frozen=True)
class Standing:
    """How things stood between two ticks."""

    left_out: Array  # by channel
    faulty: list[str]  # those of them that the user did not ask for
    blocked: bool  # by more lasting faults than can be left out
    reference: RunningReference | None


@dataclass(frozen=True)
class Windows:
    """Each field has a row per window."""

    ends: list[int]  # the samples so far
    states: Array  # of each channel, as `dsp.quality` has them; good for one that is left out
    clean: list[bool]
    standings: list[Standing]
    prepared: Array  # repaired; if they are re-centred, as Fourier bins


class Conditioner:
    """It remembers the head that it is on. How the signal is cut into chunks changes nothing."""

    def __init__(self, head: Head, without: Collection[str] = ()) -> None:
        self._head = head
        self._ring = RingBuffer(len(head.channels), head.window)
        self._repair: Repair | None = None
        self.electrodes = ElectrodeWatch(len(head.channels), head.window / RATE_HZ)
        self.reference = RunningReference(head.whitener) if head.whitener else None
        unwanted = {spelling_key(name) for name in without}
        if names := [name for name in head.channels if spelling_key(name) in unwanted]:
            self.electrodes.unwanted[:] = np.isin(head.channels, names)
            if self.electrodes.too_many(self.electrodes.faults):
                raise UserError(
                    f"It cannot do without {listing(names)}, which is over a quarter of its "
                    "electrodes. Take some back, or train a model without them."
                )
            self._change_electrodes()
        self.standing = self._stand()

    @property
    def sample(self) -> int:
        return self._ring.written

    def walk(self, signal: Array, ends: Iterable[int]) -> Iterator[Windows]:
        """Take all of `(channels, samples)`, and give those windows at `ends` that are full."""
        head, ring, wanted = self._head, self._ring, set(ends)
        first, last = ring.written, ring.written + signal.shape[1]
        signal = signal * head.gains[:, None]
        ticks = range(first + TICK - first % TICK, last + 1, TICK)
        stops = [end for end in sorted(wanted.union(ticks)) if end >= head.window]
        for at in range(0, len(stops), BATCH):
            batch = stops[at : at + BATCH]
            windows = np.empty((len(batch), len(head.channels), head.window))
            for k, end in enumerate(batch):
                ring.write(signal[:, ring.written - first : end - first])
                windows[k] = ring.latest(head.window)
            if (result := self._condition(windows, batch, wanted)).ends:
                yield result
        if ring.written < last:
            ring.write(signal[:, ring.written - first :])

    def prepare(self, windows: Array) -> Array:
        """`(windows, channels, samples)`, as `Windows.prepared` would have them just now."""
        if self._repair:
            windows = np.array([self._repair.apply(window) for window in windows])
        if not self.reference:
            return windows
        whiteners = self.reference.current.whiteners
        return whitened_bins(whiteners, tapered_spectrum(windows), self._head.window)

    def _condition(self, windows: Array, ends: list[int], wanted: set[int]) -> Windows:
        """What depends on the signal alone is done for all windows at once."""
        states = quality.assess(windows, self._head.quality_limits)
        prepared = tapered_spectrum(windows) if self.reference else windows
        standings = []
        for k, end in enumerate(ends):
            is_tick = end % TICK == 0
            if is_tick and self.electrodes.update(states[k], TICK / RATE_HZ):
                self._change_electrodes()
            if self._repair and states[k, 0] != quality.GAP:
                states[k, self.electrodes.left_out] = quality.GOOD
                repaired = self._repair.apply(windows[k])
                prepared[k] = tapered_spectrum(repaired) if self.reference else repaired
            if is_tick:
                self._follow(states[k], prepared[k])
                self.standing = self._stand()
            standings += [self.standing] * (end in wanted)
        if len(standings) < len(ends):
            rows = [k for k, end in enumerate(ends) if end in wanted]
            ends, states, prepared = [ends[k] for k in rows], states[rows], prepared[rows]
        if whiteners := [s.reference.current.whiteners for s in standings if s.reference]:
            prepared = whitened_bins(np.array(whiteners), prepared, self._head.window)
        clean = [not any(row) for row in states.tolist()]
        return Windows(ends, states, clean, standings, prepared)

    def _follow(self, states: Array, spectrum: Array) -> None:
        if self.reference and states[0] == quality.GAP:
            self.reference.doubt()
        elif self.reference and not states.any():
            self.reference.feed(band_covariances(spectrum, self._head.window), TICK / RATE_HZ)

    def _stand(self) -> Standing:
        watch = self.electrodes
        faults = zip(self._head.channels, watch.faults.tolist(), strict=True)
        faulty = [name for name, fault in faults if fault]
        return Standing(watch.left_out, faulty, bool(watch.blocking.any()), copy(self.reference))

    def _change_electrodes(self) -> None:
        covariance, left_out = self._head.covariance, self.electrodes.left_out
        if self.reference:
            covariance = self.reference.current.covariance()
        self._repair = Repair(covariance, left_out) if left_out.any() else None
