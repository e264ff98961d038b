"""Traces and signal quality for the set-up view. It needs no model, and stays off the live loop."""

import logging
from collections import deque

import numpy as np

from bci_online.decoding.front_end import FrontEnd
from bci_online.decoding.model import Model
from bci_online.dsp import quality, rhythms
from bci_online.dsp.losses import Shares
from bci_online.dsp.ring import RingBuffer
from bci_online.errors import UserError
from bci_online.names import RATE_HZ
from bci_online.service.live.display_filter import DisplayFilter
from bci_online.service.schemas import ChannelQuality, SignalMessage
from bci_online.sources.montage import position, spelling_key, tidy
from bci_online.sources.source import Source
from bci_online.sources.units import unit_problem
from bci_online.steps import Array

log = logging.getLogger(__name__)

WINDOW = 2 * RATE_HZ
MAX_TRACES = 16
SPECTRUM_TOP_HZ = 60


def _with_nulls(values: Array) -> list[list[float | None]]:
    return np.where(np.isfinite(values), values.round(1), None).tolist()  # type: ignore[call-overload]


class Monitor:
    """Each channel's quality, traces and spectrum, for the page."""

    def __init__(self) -> None:
        self.problem: str | None = None  # with the unit or the rate
        self.channels: list[ChannelQuality] = []
        self._chunks: deque[tuple[Source, Array, Array]] = deque(maxlen=2048)
        self._source: Source | None = None
        self._front_end: FrontEnd | None = None
        self._judged_at = 0

    def tap(self, name: str, source: Source, chunk: Array, stamps: Array) -> None:
        self._chunks.append((source, chunk, stamps))

    def losses(self) -> Shares:
        """Lately, over all of the stream's channels."""
        front_end = self._front_end
        return front_end.lately() if front_end else Shares()

    def update(self, model: Model | None, traces: bool) -> SignalMessage | None:
        """Work through what has arrived. With `traces`, return the new samples."""
        pending = [self._chunks.popleft() for _ in range(len(self._chunks))]
        if not pending:
            return None
        source = pending[-1][0]
        if source is not self._source:
            self._begin(source)
        if self._front_end is None:
            return None
        chunks, stamps = zip(*(pulled for s, *pulled in pending if s is source), strict=True)
        signal = self._front_end.push(np.hstack(chunks), np.hstack(stamps))
        self._ring.write(signal)
        filtered = self._filter.push(signal)
        if self._ring.written >= max(WINDOW, self._judged_at + RATE_HZ // 2):
            self._judged_at = self._ring.written
            self._judge(source, model, self._front_end.hum.levels_uv())
        if not traces or not signal.size:
            return None
        used = {spelling_key(name) for name in model.channels} if model else set()
        rows = sorted(range(len(signal)), key=lambda k: spelling_key(source.labels[k]) not in used)
        rows = sorted(rows[:MAX_TRACES])
        return SignalMessage(
            channels=[tidy(source.labels[row]) for row in rows],
            samples_uv=_with_nulls(signal[rows, -WINDOW:]),
            filtered_uv=_with_nulls(filtered[rows, -WINDOW:]),
            spectrum_db=self._spectrum_db.round(1).tolist(),
        )

    def _begin(self, source: Source) -> None:
        self._source, self._front_end, self.problem = source, None, None
        self._ring, self._judged_at, self.channels = RingBuffer(len(source.labels), WINDOW), 0, []
        self._filter, self._spectrum_db = DisplayFilter(len(source.labels)), np.empty(0)
        try:
            self._front_end = FrontEnd(source)
        except UserError as error:
            self.problem = str(error)

    def _judge(self, source: Source, model: Model | None, hum_uv: Array) -> None:
        window = self._ring.latest(WINDOW)
        problem = unit_problem(window, source.scales[0], source.title)
        if problem and not self.problem:
            log.warning(problem)
        self.problem = problem
        limits = quality.default_limits(len(window))
        if model:
            scaled = model.quality_limits / model.gains[:, None]
            learnt = dict(zip(map(spelling_key, model.channels), scaled, strict=True))
            pairs = zip(source.labels, limits, strict=True)
            limits = np.array([learnt.get(spelling_key(label), usual) for label, usual in pairs])
        codes = quality.with_hum(quality.assess(window, limits), hum_uv, limits)
        self._follow_spectrum(window[np.isin(codes, (quality.GOOD, quality.HUM))])
        states = [quality.STATES[code] for code in codes]
        self.channels = [
            ChannelQuality(
                label=tidy(label),
                state=state,
                advice=quality.ADVICE.get(state),
                position=position(label),
            )
            for label, state in zip(source.labels, states, strict=True)
        ]

    def _follow_spectrum(self, good: Array) -> None:
        if len(good):
            density = rhythms.spectrum(good)[1].mean(axis=0)[1 : SPECTRUM_TOP_HZ + 1]
            newest = 10 * np.log10(density + 1e-6)
            before = self._spectrum_db if len(self._spectrum_db) else newest
            self._spectrum_db = before + 0.3 * (newest - before)
