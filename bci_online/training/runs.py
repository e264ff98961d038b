"""Recordings as training sees them: the decoder's own signal, cut into trials and windows."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bci_online.decoding.recipes import Recipe
from bci_online.names import DIRECTIONS, RATE_HZ
from bci_online.steps import Array
from bci_online.training.labels import Trial

SKIP = RATE_HZ // 2  # the cue's own evoked response and eye movement give the class away
STRIDE = RATE_HZ // 4
SLACK = 4  # samples by which jitter may shorten a trial that should hold one window


@dataclass(frozen=True, eq=False)
class Run:
    """One recording, or a stretch of one: `(channels, samples)` in microvolts at 128 Hz."""

    name: str
    channels: tuple[str, ...]
    signal: Array
    trials: list[Trial]
    fingerprint: str
    synthetic: bool = False
    first_sample: int = 0  # in the whole recording

    def part(self, first: int, last: int) -> "Run":
        """The stretch that holds `trials[first:last]` and no sample of any other trial."""
        start = self.trials[first].start if first else 0
        stop = self.trials[last].start if last < len(self.trials) else self.signal.shape[1]
        trials = [
            replace(trial, start=trial.start - start, stop=trial.stop - start)
            for trial in self.trials[first:last]
        ]
        signal, first_sample = self.signal[:, start:stop], self.first_sample + start
        return replace(self, signal=signal, trials=trials, first_sample=first_sample)

    def starts(self, trial: Trial, window: int) -> range:
        """Where a trial's windows start. A window as long as the trial starts at the cue."""
        last = min(trial.stop, self.signal.shape[1]) - window
        if last < max(trial.start - SLACK, 0):
            return range(0)
        return range(min(trial.start + SKIP, last), last + 1, STRIDE)

    def windows(self, starts: Sequence[int], window: int) -> Array:
        return np.array([self.signal[:, start : start + window] for start in starts])


@dataclass
class Dataset:
    """One person's runs, all with the same channels."""

    runs: list[Run]
    notes: list[str] = field(default_factory=list)
    wanted: Collection[str] = DIRECTIONS  # the classes that the user asks for

    @property
    def directions(self) -> tuple[str, ...]:
        found = {trial.label for run in self.runs for trial in run.trials}
        return tuple(direction for direction in DIRECTIONS if direction in found)

    def for_recipe(self, recipe: Recipe, chosen: bool = False) -> tuple["Dataset", Recipe]:
        """With the recipe's own channels, unless the user has `chosen` them."""
        channels = self.runs[0].channels
        if chosen or len(channels) <= len(recipe.channels) or not recipe.channels:
            return self, recipe
        if recipe.selector == "energy" or not set(recipe.channels) <= set(channels):
            return self, replace(recipe, rank_channels=True)
        rows = [channels.index(name) for name in recipe.channels]
        runs = [replace(r, channels=recipe.channels, signal=r.signal[rows]) for r in self.runs]
        return replace(self, runs=runs), recipe
