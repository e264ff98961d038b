"""The measurements behind `doctor`. Each finding says what to do about it."""

import time
import uuid
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bci_online import settings
from bci_online.decoding.front_end import FrontEnd
from bci_online.dsp import quality
from bci_online.errors import listing
from bci_online.names import RATE_HZ
from bci_online.progress import report
from bci_online.sources.montage import numbered
from bci_online.sources.source import Overrides, Source
from bci_online.sources.units import unit_problem
from bci_online.steps import Array
from bci_online.streams.acquisition import SILENT_S
from bci_online.streams.boards.link import BoardLink
from bci_online.streams.input import Input
from bci_online.streams.lsl import config_file, lsl, now
from bci_online.streams.outlets import marker_outlet


@dataclass(frozen=True)
class Finding:
    """One line of `doctor`'s report."""

    check: str
    ok: bool
    text: str


def check_library() -> Finding:
    """Whether liblsl loads."""
    major, minor = divmod(lsl().library_version(), 100)
    settings = config_file() or "liblsl's defaults, which reach the whole local network"
    return Finding("liblsl", True, f"Version {major}.{minor}. Settings: {settings}.")


def check_round_trip() -> Finding:
    """Whether a stream of our own can be found and read."""
    name = f"bci-online-doctor-{uuid.uuid4().hex[:8]}"
    outlet, times = marker_outlet(name), []
    try:
        for info in lsl().resolve_byprop("name", name, timeout=3.0):
            inlet = lsl().StreamInlet(info, recover=False)
            inlet.open_stream(2.0)
            for _ in range(20):
                start = now()
                outlet.push_sample(["ping"])
                if inlet.pull_sample(0.5)[0]:
                    times.append(now() - start)
            del inlet  # before its outlet, or liblsl logs an error
    except (lsl().util.LostError, lsl().util.TimeoutError):
        times = []
    if len(times) < 20:
        advice = f"Allow Python through the firewall, turn off any VPN, or try {settings.LOCAL}."
        return Finding("loopback", False, f"A test stream did not come back. {advice}")
    return Finding("loopback", True, f"A test stream came back in {1e3 * np.median(times):.2f} ms.")


def open_board(link: BoardLink, overrides: Overrides) -> Input:
    """Waits for its driver's first answer."""
    while (inlet := link.connect(lambda found: overrides)) is None:
        time.sleep(0.05)
    return inlet


def check_stream(inlet: Input, seconds: float) -> Iterator[Finding]:
    """What a few seconds of a headset's signal show."""
    source, chunks, arrivals = inlet.source, [], []
    start = time.monotonic()
    while (elapsed := time.monotonic() - start) < seconds:
        report("Listening", int(10 * elapsed), int(10 * seconds))
        if pulled := inlet.pull(0.1):
            chunks.append(pulled)
            arrivals.append(time.monotonic())
    report("Listening", 1, 1)
    if len(chunks) < 3:
        yield Finding(
            "rate", False, f"{source.title} is silent. Check the headset's power and link."
        )
        return
    data, stamps = (np.concatenate(parts, axis=-1) for parts in zip(*chunks, strict=True))
    rate_hz = np.polyfit(arrivals, np.cumsum([len(part) for _, part in chunks]), 1)[0]
    steady = abs(rate_hz / source.known_rate() - 1) < 0.02
    advice = (
        "" if steady else f" Move the receiver closer, or {settings.RATE.advice(round(rate_hz))}."
    )
    yield Finding(
        "rate", steady, f"{rate_hz:.1f} Hz arrive; {source.rate_hz:g} Hz is stated.{advice}"
    )

    front_end = FrontEnd(source)
    signal = front_end.push(data, stamps)
    pause_s, gaps = float(np.diff(arrivals).max()), front_end.unfilled_count
    prompt = pause_s < SILENT_S and not gaps
    text = (
        f"Stamps vary by {1e3 * np.diff(stamps).std():.1f} ms, the longest pause is "
        f"{1e3 * pause_s:.0f} ms, and there are {gaps} gaps that cannot be filled."
    )
    advice = "" if prompt else " Each gives STOP. Move the receiver closer; send smaller chunks."
    yield Finding("jitter", prompt, text + advice)
    losses = front_end.lately()
    text = f"{100 * losses.lost:.1f} % of the samples were lost, and "
    text += f"{100 * losses.repeated:.1f} % came twice."
    yield Finding("losses", not losses.warnings(), " ".join(losses.warnings()) or text)
    yield from (Finding("delivery", False, warning) for warning in inlet.warnings())
    yield from _check_signal(source, signal, front_end.hum.levels_uv())


def _check_signal(source: Source, signal: Array, hum_uv: Array) -> Iterator[Finding]:
    named = source.labels != numbered(len(source.labels))
    unnamed = f"The channels have no names. Pass {settings.CHANNEL_NAMES}, in order or as a preset."
    yield Finding("labels", named, listing(source.labels, 20) if named else unnamed)
    problem = unit_problem(signal, source.scales[0], source.title)
    yield Finding("unit", not problem, problem or "The amplitudes are those of EEG.")
    if signal.shape[1] < RATE_HZ:
        yield Finding("quality", False, f"Too little signal to judge. Raise {settings.SECONDS}.")
        return
    windows = sliding_window_view(signal, RATE_HZ, axis=1)[:, :: RATE_HZ // 2].swapaxes(0, 1)
    limits = quality.default_limits(len(signal))
    states = quality.with_hum(
        np.array([quality.assess(w, limits) for w in windows]), hum_uv, limits
    )
    usual = [quality.STATES[np.bincount(column).argmax()] for column in states.T]
    if set(usual) == {"good"}:
        yield Finding("quality", True, f"All {len(usual)} channels look good.")
    for state, advice in quality.ADVICE.items():
        if names := [n for n, s in zip(source.labels, usual, strict=True) if s == state]:
            yield Finding("quality", False, f"{listing(names, 16)}: {advice}.")
