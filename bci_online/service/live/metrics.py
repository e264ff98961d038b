"""What `/metrics` tells Prometheus."""

import time
from collections import deque

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest

STAGES = ("front_end", "quality", "classify", "gate", "publish")
BUCKETS = (25e-6, 50e-6, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025, 0.1, 0.5)


class Metrics:
    """The counts and times that `/metrics` serves."""

    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        stages = Histogram(
            "bci_stage_seconds",
            "Time in a stage",
            ["stage"],
            buckets=BUCKETS,
            registry=self._registry,
        )
        self._stages = {stage: stages.labels(stage) for stage in STAGES}
        self._marks: deque[tuple[str, float]] = deque(maxlen=100_000)
        self._start = 0.0
        self.samples = self._counter("bci_samples", "Samples received")
        self.decisions = self._counter("bci_decisions", "Decisions published")
        self.gaps = self._counter("bci_gaps", "Gaps in the signal, reconnections included")
        self.lost = self._counter("bci_lost_samples", "Samples lost, filled in or not")
        self.repeated = self._counter("bci_repeated_samples", "Samples that came twice")
        self.lost_share = Gauge("bci_lost_share", "Of the last 20 s", registry=self._registry)
        self.repeated_share = Gauge(
            "bci_repeated_share", "Of the last 20 s", registry=self._registry
        )
        self.skipped_hops = self._counter("bci_skipped_hops", "Hops skipped to keep up")
        self.stale = self._counter("bci_stale_decisions", "Decisions made over 0.5 s late")
        self.errors = self._counter("bci_errors", "Internal errors of the live loop")
        dropped = self._counter("bci_dropped_messages", "Messages a reader was too slow for", "to")
        self.dropped_for_clients = dropped.labels("websocket")
        self.dropped_for_devices = dropped.labels("device")

    def mark(self, stage: str = "") -> None:
        """A stage has ended, or with no name, the first begins. This only notes the time."""
        self._marks.append((stage, time.perf_counter()))

    def observe(self) -> None:
        """Move the noted times into the histograms."""
        for _ in range(len(self._marks)):
            stage, end = self._marks.popleft()
            if stage:
                self._stages[stage].observe(end - self._start)
            self._start = end

    def render(self) -> bytes:
        self.observe()
        return generate_latest(self._registry)

    def _counter(self, name: str, text: str, *labels: str) -> Counter:
        return Counter(name, text, labels, registry=self._registry)
