"""Samples in, decisions out. The service, `decode` and `evaluate` all drive this object."""

import math
from collections.abc import Callable, Sequence
from typing import cast

from bci_online.decoding.decision import Decision
from bci_online.decoding.front_end import FrontEnd
from bci_online.decoding.gate import NO_MOVE, Gate
from bci_online.decoding.model import Model
from bci_online.dsp import quality
from bci_online.dsp.ring import RingBuffer
from bci_online.dsp.source import Column, Overrides, Source, describe
from bci_online.errors import UserError, listing
from bci_online.names import HOP_S, RATE_HZ, SENSITIVITY, Command, Reason
from bci_online.steps import Array


def hop_samples(hop_s: float) -> int:
    if not 0.5 / RATE_HZ < hop_s <= 10:
        raise UserError(f"The hop is {hop_s:g} s. Give 0.0078 (one sample) to 10 seconds.")
    return round(hop_s * RATE_HZ)


class Decoder:
    """Synchronous, with no thread, socket or clock. Chunk sizes never change the decisions.

    Describe the input by `labels`, `rate_hz` and `unit`, or by a `source`. Without either it is
    the model's own channels, in microvolts at 128 Hz.
    """

    def __init__(
        self,
        model: Model,
        labels: Sequence[str] | None = None,
        rate_hz: float = RATE_HZ,
        unit: str = "uV",
        *,
        source: Source | None = None,
        hop_s: float = HOP_S,
        sensitivity: float = SENSITIVITY,
    ) -> None:
        if source is None:
            columns = [Column(label) for label in (model.channels if labels is None else labels)]
            source = describe("The input", columns, None, Overrides(None, rate_hz, unit))
        self.model = model
        self.hop = hop_samples(hop_s)
        self.front_end = FrontEnd(source, model.channels)
        self.gate = Gate(len(model.directions), self.hop / RATE_HZ, model.threshold(sensitivity))
        self.on_stage: Callable[[str], None] = lambda stage: None  # told as each stage ends
        self._ring = RingBuffer(len(model.channels), model.window)
        self._seq = 0

    @property
    def sample(self) -> int:
        return self._ring.written

    def set_sensitivity(self, sensitivity: float) -> None:
        self.gate.threshold = self.model.threshold(sensitivity)

    def push(
        self, chunk: Array, timestamps: Array | None = None, *, newest_only: bool = False
    ) -> list[Decision]:
        """Take `(channels, samples)` and return a decision for each hop that it completes.

        With `timestamps`, in seconds, gaps are found. `newest_only` is for a caller that has
        fallen behind: every sample is taken, but only the last hop is decided.
        """
        first_input = self.front_end.received
        signal = self.front_end.push(chunk, timestamps)
        self.on_stage("front_end")
        stops = range(self.hop - self.sample % self.hop, signal.shape[1] + 1, self.hop)
        decisions, start = [], 0
        for stop in stops[-1:] if newest_only else stops:
            self._ring.write(signal[:, start:stop])
            start = stop
            decision = Decision(seq=self._seq, sample=self.sample)
            self._seq += 1
            if timestamps is not None:
                newest = self.front_end.resampler.newest_input(self.sample - 1) - first_input
                stamp = float(timestamps[newest])
                decision.lsl_time = stamp if math.isfinite(stamp) else None
            self._decide(decision)
            decisions.append(decision)
        if start < signal.shape[1]:
            self._ring.write(signal[:, start:])
        return decisions

    def _decide(self, decision: Decision) -> None:
        model = self.model
        if self.sample < model.window:
            decision.reason = "warming_up"
            return
        window = self._ring.latest(model.window) * model.gains[:, None]
        states = quality.assess(window, model.quality_limits).tolist()
        self.on_stage("quality")
        if any(states):
            self.gate.reset()
            decision.reason, decision.detail = self._explain(states)
            return
        rows = model.calibrate(model.votes(window[None]))
        self.on_stage("classify")
        move = self.gate.push(rows)[0]
        *probabilities, rest = rows[0].tolist()
        if math.isnan(sum(probabilities) + rest):
            decision.reason, decision.detail = "artifact", "The window gives no finite features."
            return
        decision.probabilities = dict(zip(model.directions, probabilities, strict=True))
        decision.rest_probability = rest
        decision.evidence = max(self.gate.evidence.tolist())
        decision.threshold = min(self.gate.threshold, 1.0)
        if move == NO_MOVE:
            decision.reason = "rest" if rest > 0.5 else "uncertain"
        else:
            decision.command = cast(Command, model.directions[move])
        self.on_stage("gate")

    def _explain(self, states: list[int]) -> tuple[Reason, str]:
        worst = min(state for state in states if state)
        if worst == quality.GAP:
            if self.front_end.last_jump_s < 0:
                return "gap", f"The timestamps jumped back by {-self.front_end.last_jump_s:.1f} s."
            return "gap", "Samples were lost, or were not numbers."
        names = [name for name, s in zip(self.model.channels, states, strict=True) if s == worst]
        reason: Reason = "artifact" if worst >= quality.HUM else "bad_channel"
        return reason, f"{listing(names, 4)}: {quality.ADVICE[quality.STATES[worst]]}."
