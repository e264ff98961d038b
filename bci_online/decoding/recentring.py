"""Following the head: the reference that windows are re-centred on moves with the signal."""

import numpy as np

from bci_online.features.whitening import Reference, Whitener, distance
from bci_online.steps import Array

MEMORY_S = 90.0
STORED_WEIGHT_S = 20.0  # the model's own reference counts as this much signal
FIRST_S = 4.0  # of signal that a new reference needs before anything may move
SETTLED_S = 20.0
STRANGE_S = 2.5  # of windows unlike the reference, after which it is given up
AFTER_A_GAP = 1.6  # times as unlike, since a lost packet is far likelier than another head
# A mean of windows shows a smaller change than any one of them does. After so many seconds, it
# may lie this share of a window's usual distance from the model's reference.
MEAN_TESTS = {6.0: 0.8, 12.0: 0.65, SETTLED_S: 0.5}


class RunningReference:
    """A mean of the clean windows so far, which comes to forget the older ones. It needs no labels.

    It starts from the model's reference, on trial. If the first windows, or their mean, are unlike
    that, this is another day or another head, and it starts from those windows instead. A gap
    puts it on trial again.
    """

    def __init__(self, whitener: Whitener) -> None:
        self._usual_distance = whitener.usual_distance_
        self.current = self._stored = Reference(whitener.reference_)
        self.weight_s = STORED_WEIGHT_S
        self.last_distance = 0.0
        self._followed_s = 0.0
        self._on_trial = True
        self._newcomers: list[Array] = []  # the covariances that a new reference would start from
        self._starting = not self._usual_distance
        self._restarted = False
        # Those since the start, while the model's reference may still be given up for their mean.
        self._firsts: list[Array] | None = [] if 0 < self._usual_distance < np.inf else None

    @property
    def trusted(self) -> bool:
        """Whether it is good enough to move by."""
        return not (self._on_trial or self._starting)

    @property
    def settling(self) -> bool:
        return self._starting or self._followed_s < SETTLED_S

    def share(self, seconds: float) -> float:
        """The weight that so much new signal has in the mean; all of it, at a new start."""
        return 1.0 if self._starting or self._restarted else seconds / self.weight_s

    def doubt(self) -> None:
        """The signal to come may be of another head."""
        self._on_trial = True

    def feed(self, covariances: Array, seconds: float) -> None:
        """Take the band covariances of a clean window that stands for `seconds` of signal."""
        self._followed_s += seconds
        self._restarted = False
        if self._firsts is not None:
            self._firsts.append(covariances)
            if self._mean_is_strange(self._firsts):
                self._start_from(self._firsts, seconds)
                return
            if self._followed_s >= SETTLED_S:
                self._firsts = None
        if not self._starting:
            offset = self.current.offset(covariances)
            self.last_distance = float(distance(offset))
            if not (self._on_trial and self._is_strange()):
                self._on_trial, self._newcomers = False, []
                self.weight_s = min(self.weight_s + seconds, MEMORY_S)
                self.current = self.current.moved(offset * seconds / self.weight_s)
                self._note_usual()
                return
        self._newcomers.append(covariances)
        if self._starting or seconds * len(self._newcomers) >= STRANGE_S:
            self._start_from(self._newcomers, seconds)

    def _start_from(self, covariances: list[Array], seconds: float) -> None:
        self.current = Reference.centre_of(np.array(covariances))
        self.weight_s = self._followed_s = seconds * len(covariances)
        self._starting, self._restarted, self._firsts = self.weight_s < FIRST_S, True, None
        if not self._starting:
            self._on_trial, self._newcomers = False, []
            if self.weight_s <= STORED_WEIGHT_S / 2:  # there is time to learn what is usual here
                self._usual_distance = 0.0

    def _mean_is_strange(self, firsts: list[Array]) -> bool:
        if self._followed_s not in MEAN_TESTS:
            return False
        mean_offset = self._stored.offset(np.array(firsts)).mean(axis=0)
        return bool(distance(mean_offset) > MEAN_TESTS[self._followed_s] * self._usual_distance)

    def _is_strange(self) -> bool:
        # A young reference is unlike every window, and soon gives way to them in any case.
        judged = self.weight_s >= STORED_WEIGHT_S and self._usual_distance > 0
        lenience = 1.0 if self.settling else AFTER_A_GAP
        return judged and self.last_distance > lenience * self._usual_distance

    def _note_usual(self) -> None:
        """After a new start, learn what is usual from this head: near the top of its distances."""
        if self.weight_s < STORED_WEIGHT_S and self._followed_s > STORED_WEIGHT_S / 2:
            self._usual_distance = max(self._usual_distance, 1.1 * self.last_distance)
