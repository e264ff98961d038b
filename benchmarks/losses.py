"""How many moves survive lost and repeated samples, on runs that a model has not seen.

The EEG is real, and the losses are drawn at random. Each decision on the clean run is compared
with the one that is nearest in the run's own time.

python benchmarks/losses.py [--unmended]
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from common import people, run_file, table

from bci_online import Decoder, Model, load_model
from bci_online.decoding.recipes import make_recipe
from bci_online.evaluation.trainer import Trainer
from bci_online.recordings import read_recording
from bci_online.sources.montage import match_channels
from bci_online.steps import Array
from bci_online.training.datasets import load_dataset
from tests import conditions

SHARES, PACKETS, SEEDS = (0.01, 0.02, 0.05), (1, 12), (0, 1)
JITTER_S = 0.002


@dataclass(frozen=True)
class Case:
    person: str
    model: Model
    signal: Array
    rate_hz: float


@dataclass(frozen=True)
class Delivery:
    signal: Array
    order: Array  # which of the run's samples each one is
    stamps: Array | None = None


def cases() -> Iterator[Case]:
    """S002 with the bundled model. Three others with their last run, and a model of the rest."""
    chosen = [("S002", load_model("physionet-s002-elm"), [run_file("S002", r) for r in (12, 14)])]
    by_group = {person.group: person for person in reversed(people())}
    for person in reversed(by_group.values()):  # the first of each group
        model = Trainer(load_dataset(person.files[:-1], person.cues), make_recipe()).train()
        chosen.append((person.name, model, person.files[-1:]))
    for name, model, files in chosen:
        for recording in map(read_recording, files):
            rows = match_channels(model.channels, recording.source.labels, name)
            yield Case(name, model, recording.microvolts()[rows], recording.source.known_rate())


def as_nan(case: Case, share: float, packet: int, seed: int, hum: bool = False) -> Delivery:
    signal = conditions.with_hum(case.signal, case.rate_hz, 50) if hum else case.signal
    lost = conditions.in_packets(signal.shape[1], share, packet, seed)
    return Delivery(np.where(lost, np.nan, signal), np.arange(len(lost)))


def by_channel(case: Case, share: float, packet: int, seed: int) -> Delivery:
    channels, samples = case.signal.shape
    lost = [conditions.in_packets(samples, share, packet, (seed, k)) for k in range(channels)]
    return Delivery(np.where(lost, np.nan, case.signal), np.arange(samples))


def missing(case: Case, share: float, packet: int, seed: int, jitter_s: float | None) -> Delivery:
    order = np.flatnonzero(~conditions.in_packets(case.signal.shape[1], share, packet, seed))
    if jitter_s is None:
        return Delivery(case.signal[:, order], order)
    delays = np.random.default_rng(seed).uniform(0, jitter_s, len(order))
    return Delivery(case.signal[:, order], order, order / case.rate_hz + delays)


def twice(case: Case, share: float, packet: int, seed: int) -> Delivery:
    mask = conditions.in_packets(case.signal.shape[1], share, packet, seed)
    order = conditions.sent_twice(mask, packet)
    return Delivery(case.signal[:, order], order)


TROUBLES = {
    "NaN": as_nan,
    "Missing, steady stamps": partial(missing, jitter_s=0.0),
    "Missing, 2 ms of jitter": partial(missing, jitter_s=JITTER_S),
    "Missing, no stamps": partial(missing, jitter_s=None),
    "NaN, each channel by itself": by_channel,
    "NaN, with 500 uV of hum": partial(as_nan, hum=True),
    "Twice, no stamps": twice,
}


def decode(case: Case, delivery: Delivery, mends: bool) -> tuple[Array, Array]:
    """The commands, and the place in the run of each one's newest sample."""
    decoder = Decoder(case.model, rate_hz=case.rate_hz)
    front_end = decoder.front_end
    front_end.mends = mends
    decisions = decoder.push(delivery.signal, delivery.stamps)
    newest = np.array([front_end.resampler.newest_input(d.sample - 1) for d in decisions])
    numbers = front_end.numbers  # samples that were put in have the number of the next one
    ahead = np.searchsorted(numbers, numbers[newest], "right") - 1 - newest
    return conditions.commands(decisions), delivery.order[numbers[newest]] - ahead


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--unmended", action="store_true", help="with mending switched off")
    mends, runs = not parser.parse_args().unmended, list(cases())
    clean = [decode(c, Delivery(c.signal, np.arange(c.signal.shape[1])), mends) for c in runs]
    person = np.concatenate([[c.person] * len(d[0]) for c, d in zip(runs, clean, strict=True)])
    before = np.concatenate([commands for commands, _ in clean])
    moved, names = before != "STOP", list(dict.fromkeys(person.tolist()))

    def after(deliveries: list[Delivery]) -> Array:
        parts = []
        for case, delivery, (_, places) in zip(runs, deliveries, clean, strict=True):
            commands, at = decode(case, delivery, mends)
            parts.append(commands[abs(places[:, None] - at).argmin(axis=1)])
        return np.concatenate(parts)

    rows = []
    for name, trouble in TROUBLES.items():
        for packet in PACKETS[-1:] if trouble is by_channel else PACKETS:  # as a Muse loses them
            cells = []
            for share in SHARES:
                draws = [[trouble(case, share, packet, seed) for case in runs] for seed in SEEDS]
                found = np.array([after(deliveries) for deliveries in draws])
                same, moves = found == before, found != "STOP"
                kept = [same[:, moved & (person == one)].mean() for one in names]
                new = (moves & ~same).sum() / max(moves.sum(), 1)
                cells.append(f"{100 * np.mean(kept):.0f} ({100 * min(kept):.0f}), {100 * new:.0f}")
            rows.append([name, packet, *cells])
    print("Clean moves:", *(f"{one} {moved[person == one].sum()}" for one in names))
    header = ["Samples come as", "Packet", *(f"{100 * share:.0f} %" for share in SHARES)]
    table("Moves kept, % (by the person who keeps fewest), and moves that are new, %", header, rows)


if __name__ == "__main__":
    main()
