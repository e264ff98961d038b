"""From a source's raw columns to the wanted channels, in microvolts at 128 Hz, without hum."""

from collections.abc import Sequence

import numpy as np

from bci_online.dsp import quality
from bci_online.dsp.gaps import FillerFinder, GapFinder
from bci_online.dsp.jit import kernel
from bci_online.dsp.mains import HumFilter
from bci_online.dsp.resample import Resampler
from bci_online.errors import UserError
from bci_online.limits import MIN_RATE_HZ
from bci_online.settings import RATE
from bci_online.sources.montage import match_channels
from bci_online.sources.source import Source
from bci_online.steps import Array


class FrontEnd:
    """Training, evaluation and live use all get their samples from this.

    A gap is marked by a sample that is NaN in every channel. It spoils exactly the windows that
    span the gap, and the count of samples stays in step with the source.

    `Model.front_end` makes the one that a model needs.
    """

    def __init__(
        self,
        source: Source,
        channels: Sequence[str] | None = None,
        hum_limits_uv: Array | None = None,
    ) -> None:
        places = list(range(len(source.labels)))
        if channels is not None:
            places = match_channels(channels, source.labels, source.title)
        rate_hz = source.known_rate()
        if rate_hz < MIN_RATE_HZ:
            raise UserError(
                f"{source.title} has {rate_hz:g} samples a second, and decoding needs "
                f"{MIN_RATE_HZ} or more. Use the raw EEG, or {RATE.advice()} if that is wrong.",
                setting=RATE,
            )
        self._columns = np.array([source.columns[place] for place in places])
        self._scales = np.array([source.scales[place] for place in places], float)
        self._width = source.width
        self._gaps = GapFinder(rate_hz)
        self._losses = FillerFinder(len(places), source.fills_with_zeros)
        self._interrupted = False
        if hum_limits_uv is None:
            hum_limits_uv = quality.default_limits(len(places))[:, quality.HUM_LIMIT]
        self.hum = HumFilter(rate_hz, hum_limits_uv)
        self.resampler = Resampler(rate_hz)
        self.received = 0
        self.gap_count = 0
        self.last_jump_s = 0.0  # of the newest gap: infinite if no stamp tells its length

    def interrupt(self) -> None:
        """The next sample does not follow on from the last."""
        self._interrupted = self.received > 0

    def push(self, chunk: Array, timestamps: Array | None = None) -> Array:
        """`(columns, samples)` in, `(channels, samples)` out."""
        chunk = np.asarray(chunk, float)
        if not chunk.size:  # as pylsl's empty pull is
            chunk = np.empty((self._width, 0))
        if chunk.ndim != 2 or len(chunk) != self._width:
            raise UserError(f"Got a chunk of shape {chunk.shape}; give ({self._width}, samples).")
        count = chunk.shape[1]
        if timestamps is not None and len(timestamps) != count:
            raise UserError(f"Got {len(timestamps)} timestamps for {count} samples; give one each.")
        jumps = np.zeros(count) if timestamps is None else self._gaps.push(timestamps)
        if self._interrupted and count:
            jumps[0], self._interrupted = jumps[0] or np.inf, False
        signal = chunk.take(self._columns, axis=0)
        self._losses.mark(signal, jumps)
        if gaps := _scale_and_mark(signal, self._scales, jumps):
            self.gap_count += gaps
            self.last_jump_s = float(jumps[jumps != 0][-1])
        self.received += count
        self.hum.clean(signal)
        return self.resampler.push(signal)


@kernel
def _scale_and_mark(signal: Array, scales: Array, jumps: Array) -> int:
    gaps = 0
    for i in range(signal.shape[1]):
        gaps += jumps[i] != 0
        for channel in range(len(signal)):
            value = signal[channel, i] * scales[channel]
            signal[channel, i] = value if abs(value) < 1e12 and jumps[i] == 0 else np.nan
    return gaps
