"""Samples in, decisions out. The service, `decode` and `evaluate` all drive this object."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import compress
from typing import cast

import numpy as np

from bci_online.caller import called_from_python
from bci_online.control import make_scheme
from bci_online.control.scheme import Evidence
from bci_online.decoding.conditioning import Conditioner, Standing, Windows
from bci_online.decoding.decision import Decision
from bci_online.decoding.electrodes import too_many
from bci_online.decoding.gate import NO_MOVE, Gate, as_switch
from bci_online.decoding.model import Model, check_model, check_sensitivity
from bci_online.decoding.rest_level import RestTracker
from bci_online.dsp import quality
from bci_online.errors import UserError, listing
from bci_online.names import HOP_S, RATE_HZ, SCHEME, SENSITIVITY, Direction, Reason
from bci_online.settings import CHANNEL_NAMES
from bci_online.sources.source import Column, Overrides, Source, describe
from bci_online.steps import Array

SETTLING = "Settling on this head."


def hop_samples(hop_s: float) -> int:
    """The time between decisions, in samples at 128 Hz."""
    if not 0.5 / RATE_HZ < hop_s <= 10:
        raise UserError(f"The hop is {hop_s:g} s. Give 0.0078 (one sample) to 10 seconds.")
    return round(hop_s * RATE_HZ)


class Decoder:
    """Samples in, decisions out. It has no thread, socket or clock.

    Chunk sizes never change its decisions. It remembers the head that it is on, so make a new one
    for each person and each recording.

    Parameters
    ----------
    model : Model
        From `train` or `load_model`.
    labels : list of str, or str, optional
        The names of the input's rows, or a preset such as "cyton". By default the model's channels.
    rate_hz : float
        The input's sampling rate.
    unit : str
        Its unit: "V", "mV", "uV", "nV", or the size of one count, such as "0.02235uV".
    source : Source, optional
        In place of those three, such as a `Recording`'s.
    hop_s : float
        The time between decisions.
    sensitivity : float
        The share of rest time that may move. Under "weigh", each 0.1 allows about one false move in
        a minute of rest.
    scheme : {"direct", "scan", "turn-go", "weigh"}
        How imagery steers.
    without : list of str
        Electrodes to leave out, whatever their signal.

    Attributes
    ----------
    paused : bool
        While it is set, decisions are STOP and the pointer holds.
    """

    def __init__(
        self,
        model: Model,
        labels: Sequence[str] | str | None = None,
        rate_hz: float = RATE_HZ,
        unit: str = "uV",
        *,
        source: Source | None = None,
        hop_s: float = HOP_S,
        sensitivity: float = SENSITIVITY,
        scheme: str = SCHEME,
        without: Collection[str] = (),
    ) -> None:
        check_model(model)
        with called_from_python(), CHANNEL_NAMES.called("channel_names" if source else "labels"):
            names = model.channels if labels is None else labels
            source = source or _described(names, rate_hz, unit)
            self.model = model = model.for_source(source, without)
            self.front_end = model.front_end(source, without)
        self.hop = hop_samples(hop_s)
        self.paused, self.without = False, tuple(without)
        self._sensitivity = sensitivity
        self.set_scheme(scheme)
        self.on_stage: Callable[[str], None] = lambda stage: None  # told as each stage ends
        self._conditioner = Conditioner(model.head(), without)
        self._rest = RestTracker(model.rest_level) if model.rest_level else None
        self._seq = self._decided_at = 0

    @property
    def sample(self) -> int:
        return self._conditioner.sample

    @property
    def settling(self) -> bool:
        """Whether it is still learning what is usual for this head."""
        reference = self._conditioner.reference
        return reference is not None and reference.settling

    def left_out(self) -> dict[str, str]:
        """The faulty electrodes that it does without, each with its `dsp.quality` state."""
        faults = zip(self.model.channels, self._conditioner.electrodes.faults.tolist(), strict=True)
        return {name: quality.STATES[fault] for name, fault in faults if fault}

    def too_many_bad(self) -> list[str]:
        """All the bad electrodes, while they are too many to do without. Otherwise none."""
        watch = self._conditioner.electrodes
        bad = (watch.blocking | watch.left_out) & watch.blocking.any()
        return [name for name, is_bad in zip(self.model.channels, bad, strict=True) if is_bad]

    def set_sensitivity(self, sensitivity: float) -> None:
        """Move more or less readily from the next hop on.

        Parameters
        ----------
        sensitivity : float
            The share of rest time that may move, from 0 to 1.
        """
        check_sensitivity(sensitivity)
        self._sensitivity = sensitivity
        share = min(sensitivity * self.scheme.sensitivity_factor, 1.0)
        self.scheme.set_sensitivity(sensitivity)
        self.gate.threshold = self.model.threshold(share, self._switching)

    def set_scheme(self, name: str) -> None:
        """Steer by another scheme from the next hop on. What it knows of the head stays.

        Parameters
        ----------
        name : {"direct", "scan", "turn-go", "weigh"}
            The scheme, which begins with its pointer at the start.
        """
        self.scheme = make_scheme(name, self.model.classes)
        self._switching = self.scheme.any_imagery and self.model.switch_thresholds is not None
        choices = 1 if self._switching else len(self.model.directions)
        self.gate = Gate(choices, self.hop / RATE_HZ, np.inf)
        self.set_sensitivity(self._sensitivity)

    def push(
        self, chunk: Array, timestamps: Array | None = None, *, newest_only: bool = False
    ) -> list[Decision]:
        """Take the next samples.

        Parameters
        ----------
        chunk : array of (channels, samples)
            Of any length.
        timestamps : array of (samples,), optional
            In seconds. With them, missing samples are found, and a few in a row are filled in.
        newest_only : bool
            For a caller that has fallen behind: take every sample, but decide only the last hop.

        Returns
        -------
        list of Decision
            One for each hop that the chunk completes. One that ends in a short gap comes with the
            sample after the gap.
        """
        first = self.sample
        signal = self.front_end.push(chunk, timestamps)
        self.on_stage("front_end")
        ends = range(first + self.hop - first % self.hop, first + signal.shape[1] + 1, self.hop)
        ends = ends[-1:] if newest_only else ends
        standing, window = self._conditioner.standing, self.model.window
        decisions = [self._begin(end, standing, "warming_up") for end in ends if end < window]
        for windows in self._conditioner.walk(signal, ends):
            self.on_stage("quality")
            decisions += self._decide(windows)
        for decision in decisions:
            if timestamps is not None:
                stamp = self.front_end.stamp_of(decision.sample - 1)
                decision.lsl_time = stamp if math.isfinite(stamp) else None
            if self.paused:
                decision.command, decision.reason = "STOP", "paused"
        return decisions

    def classify(self, windows: Array) -> Array:
        """Force an answer for some windows, with the head as it is known now, and change nothing.

        Parameters
        ----------
        windows : array of (windows, channels, samples)
            From the front end: microvolts at 128 Hz.

        Returns
        -------
        array of (rows, directions + 1)
            As `Model.probabilities` gives them. Blinks are let through; a window in which an
            electrode in use is dead gives no row.
        """
        model, conditioner = self.model, self._conditioner
        windows = windows * model.gains[:, None]
        dead = quality.measure(windows)[..., quality.HARD_FAULT] != quality.GOOD
        usable = windows[~(dead & ~conditioner.electrodes.left_out).any(axis=1)]
        if not len(usable):
            return np.empty((0, len(model.directions) + 1))
        votes = model.votes(conditioner.prepare(usable), True)
        if self._rest:
            votes = self._rest.push(votes, np.zeros(len(votes)))
        return model.probabilities(votes)

    def _begin(self, end: int, standing: Standing, reason: Reason | None = None) -> Decision:
        settling = standing.reference is not None and standing.reference.settling
        decision = Decision(seq=self._seq, sample=end, reason=reason, settling=settling)
        decision.left_out, decision.pointer = list(standing.faulty), self.scheme.pointer
        self._seq, self._decided_at = self._seq + 1, end
        return decision

    def _decide(self, windows: Windows) -> list[Decision]:
        rows, decisions = iter(self._probabilities(windows)), []
        self.on_stage("classify")
        for k, (end, standing) in enumerate(zip(windows.ends, windows.standings, strict=True)):
            seconds = (end - self._decided_at) / RATE_HZ
            decisions.append(decision := self._begin(end, standing))
            if windows.clean[k]:
                self._steer(decision, next(rows), standing, seconds)
            else:
                self._refuse(decision, seconds, *self._explain(windows.states[k], standing))
            if not self.paused:
                decision.evidence_for = self.scheme.evidence_for
        self.on_stage("gate")
        return decisions

    def _probabilities(self, windows: Windows) -> Array:
        """Rows of `Model.probabilities`, for the clean windows."""
        if not any(windows.clean):
            return np.empty(0)
        usable = windows.prepared if all(windows.clean) else windows.prepared[windows.clean]
        votes = self.model.votes(usable, True)
        standings = compress(windows.standings, windows.clean)
        references = [standing.reference for standing in standings if standing.reference]
        if self._rest and references:
            shares = [reference.share(self.hop / RATE_HZ) for reference in references]
            votes = self._rest.push(votes, np.array(shares))
        return self.model.probabilities(votes)

    def _steer(self, decision: Decision, row: Array, standing: Standing, seconds: float) -> None:
        move = self.gate.push(as_switch(row[None]) if self._switching else row[None])[0]
        *probabilities, rest = row.tolist()
        if math.isnan(sum(probabilities) + rest):
            self._refuse(decision, seconds, "artifact", "The window gives no finite features.")
            return
        decision.probabilities = dict(zip(self.model.directions, probabilities, strict=True))
        weighed = None
        if standing.reference and not standing.reference.trusted:
            self._refuse(decision, seconds, "uncertain", SETTLING)
        else:
            if move != NO_MOVE:
                choice = int(np.argmax(probabilities)) if self._switching else move
                decision.intent = cast(Direction, self.model.directions[choice])
            evidence = Evidence(decision.probabilities, rest, self.model.window / RATE_HZ)
            if self.paused:
                weighed = self.scheme.rehearse(seconds, evidence)
            else:
                decision.command = self.scheme.step(decision.intent, seconds, evidence)
                decision.pointer = self.scheme.pointer
            if decision.command == "STOP":
                idle: Reason = "rest" if rest > 0.5 else "uncertain"
                decision.reason = self.scheme.withheld if decision.intent else idle
        decision.rest_probability = rest
        decision.evidence = max(self.gate.evidence.tolist())
        decision.threshold = min(self.gate.threshold, 1.0)
        if filled := self.scheme.evidence_for:
            decision.evidence = filled[decision.pointer or ""] if weighed is None else weighed
            decision.threshold = 1.0

    def _refuse(self, decision: Decision, seconds: float, reason: Reason, detail: str) -> None:
        """A blink only interrupts. After anything worse, or a pause, old evidence is worthless."""
        decision.reason, decision.detail = reason, detail
        self.gate.reset()
        self.scheme.interrupt(seconds)
        if self.paused or reason != "artifact":
            self.scheme.forget()

    def _explain(self, states: Array, standing: Standing) -> tuple[Reason, str]:
        worst = states[states != quality.GOOD].min()
        if worst == quality.GAP:
            if self.front_end.last_jump_s < 0:
                return "gap", f"The timestamps jumped back by {-self.front_end.last_jump_s:.1f} s."
            return "gap", "Samples were lost, or were not numbers."
        names = [name for name, s in zip(self.model.channels, states, strict=True) if s == worst]
        detail = f"{listing(names, 4)}: {quality.ADVICE[quality.STATES[worst]]}."
        if worst >= quality.HUM and not standing.blocked:
            return "artifact", detail
        if worst >= quality.HUM:
            return (
                "bad_channel",
                "Over a quarter of the electrodes stay noisy. Check their contact.",
            )
        if too_many(standing.left_out | ((states != quality.GOOD) & (states < quality.HUM))):
            detail += " Over a quarter of the electrodes are bad, which is too many to go on."
        return "bad_channel", detail


def _described(labels: Sequence[str] | str, rate_hz: float, unit: str) -> Source:
    if isinstance(labels, Mapping):
        raise UserError(f"`labels` is {labels!r:.80}. For a Decoder, give the channels' names.")
    names = Overrides(labels).names() if isinstance(labels, str) else labels
    return describe("The input", [*map(Column, names)], None, Overrides(None, rate_hz, unit))
