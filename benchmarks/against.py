"""The cost of a hop and the latency, as ratios against another checkout, which take turns.

python benchmarks/against.py PATH [--no-latency]
"""

import argparse
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import latency
import numpy as np
from common import imagery, run_file, table

HERE = Path(__file__).resolve().parents[1]
CASES = [(model, rate) for model in ("physionet-s002-elm", "anyone") for rate in (128, 250)]
TURNS, LATENCY_TURNS = 200, 4

# For each line that names a model and a rate, it answers with the CPU seconds of a hop.
HOPS = """
import os, sys, time
from functools import cache
import numpy as np
from scipy.signal import resample_poly
from threadpoolctl import threadpool_limits
from bci_online import Decoder, load_model
from bci_online.recordings import read_recording

recording, labels = read_recording(sys.argv[1]), load_model("physionet-s002-elm").channels
signal = load_model("physionet-s002-elm").front_end(recording.source).push(recording.data)

@cache
def case(model, rate):
    samples = np.tile(resample_poly(signal[:, :15_000], rate, 128, axis=1), 6)
    chunks = iter(np.array_split(samples, samples.shape[1] * 8 // rate, axis=1))
    decoder = Decoder(load_model(model), labels, rate)
    for _ in range(200):
        decoder.push(next(chunks))
    return decoder, chunks

if hasattr(os, "sched_setaffinity"):  # one core for both, since cores differ in speed
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
with threadpool_limits(1):
    for model, rate in map(str.split, sys.stdin):
        decoder, chunks = case(model, int(rate))
        start = time.thread_time()
        hops = sum(len(decoder.push(next(chunks))) for _ in range(24))
        print((time.thread_time() - start) / hops, flush=True)
"""


def row(work: str, theirs_s: float, ours_s: float, ratio: float) -> list[str]:
    return [work, f"{1e3 * theirs_s:.3f}", f"{1e3 * ours_s:.3f}", f"{ratio:.2f}"]


def hop_rows(checkouts: list[Path]) -> list[list[str]]:
    def turn(worker: subprocess.Popen, model: str, rate: int) -> float:
        print(model, rate, file=worker.stdin, flush=True)
        return float(worker.stdout.readline())

    rows, pipe = [], subprocess.PIPE
    command = [sys.executable, "-P", "-c", HOPS, run_file("S002", 4)]
    with ExitStack() as stack:
        workers = []
        for checkout in checkouts:
            variables = os.environ | {"PYTHONPATH": str(checkout)}
            worker = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=variables)
            workers.append(stack.enter_context(worker))
        for model, rate in CASES:
            times = np.array([[turn(w, model, rate) for w in workers] for _ in range(TURNS)])
            ratio = np.median(times[:, 1] / times[:, 0])
            rows.append(row(f"A hop of `{model}` at {rate} Hz", *np.median(times, axis=0), ratio))
    return rows


def latency_rows(checkouts: list[Path]) -> list[list[str]]:
    signal = imagery("S002").runs[4].signal
    turns = [[], []]
    for _ in range(LATENCY_TURNS):
        for checkout, found in zip(checkouts, turns, strict=True):
            start = f"import sys; sys.path.insert(0, {str(checkout)!r})\n{latency.MAIN}"
            found.append(latency.measure(signal, ("-c", start), rounds=1)[1:])
    theirs, ours = np.median(turns, axis=(1, 3))
    works = "Sample to LSL command", "Sample to a websocket", "The same, with 100 other clients"
    return [row(work, a, b, b / a) for work, a, b in zip(works, theirs, ours, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", type=Path, help="the root of the other checkout")
    parser.add_argument("--no-latency", action="store_true", help="measure only the hops")
    arguments = parser.parse_args()
    if not (arguments.path / "bci_online").is_dir():
        parser.error(f"{arguments.path} has no folder bci_online.")
    checkouts = [arguments.path.resolve(), HERE]
    rows = hop_rows(checkouts) + ([] if arguments.no_latency else latency_rows(checkouts))
    table(f"Against {checkouts[0]}", ["Work", "Theirs, ms", "Ours, ms", "Times as long"], rows)


if __name__ == "__main__":
    main()
