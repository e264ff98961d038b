"""What our own kernels gain in the whole path: each is swapped for its quickest plain form."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from unittest.mock import patch

import latency
import numpy as np
from common import imagery, table
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import convolution_matrix, expm
from scipy.signal import resample_poly
from scipy.special import entr
from threadpoolctl import threadpool_limits

from bci_online import Decoder, load_model
from bci_online.dsp import quality
from bci_online.dsp.filters import detrend
from bci_online.features.neighbours import SEPARATION
from bci_online.steps import Array

THROUGH_ASGI = f"""
from bci_online.service.live.protocol import DirectProtocol
DirectProtocol.try_write = lambda self, frame: False
{latency.MAIN}
"""
MODEL = load_model("physionet-s002-elm")
FLOAT_WEIGHTS = MODEL.steps[-1].weights_.astype(np.float32)
HOPS_PER_TURN = 16


def resample(signal: Array, taps: Array, position: int, step: int, result: Array) -> None:
    starts, phases = np.divmod(position + step * np.arange(result.shape[1]), len(taps))
    parts = sliding_window_view(signal, taps.shape[1], axis=1)[:, starts]
    np.vecdot(parts, taps[phases], out=result)


@cache
def quality_filters(samples: int) -> Array:
    slow, fast = (convolution_matrix(f, samples, "valid") for f in (quality._SLOW, quality._FAST))
    return np.vstack((slow[::2], fast)).T.copy()


def measure(rows: Array, mains: Array, memory: Array, measures: Array) -> None:
    """It only looks for hard faults, so it is quicker than a whole replacement would be."""
    x, valid = detrend(rows), rows.shape[1] - quality.TAPS + 1
    still = (np.abs(np.diff(rows)) < quality.STUCK_UV).sum(axis=1)
    assert still.max() < rows.shape[1] - 1 and np.vecdot(x, x).min() > 0
    filtered, hum = x @ quality_filters(rows.shape[1]), (x @ mains.T) ** 2
    slow, fast = filtered[:, :-valid], filtered[:, -(valid // 32) * 32 :].reshape(len(x), -1, 32)
    quarters = np.vecdot(fast, fast)
    measures[:, quality.HUM_UV] = np.sqrt((hum[:, ::2] + hum[:, 1::2]).max(axis=1))
    measures[:, quality.BLINK_UV] = np.maximum(np.ptp(slow, axis=1), abs(x[:, -5:].mean(axis=1)))
    measures[:, quality.MUSCLE_UV] = np.sqrt((quarters[:, 1:] + quarters[:, :-1]).max(axis=1) / 64)


def name_faults(measures: Array, limits: Array, states: Array) -> None:
    hard, over = measures[..., quality.HARD_FAULT], measures[..., quality.LEVELS] > limits
    states[:] = np.where(hard, hard, (quality.HUM + over.argmax(axis=-1)) * over.any(axis=-1))
    states[(states == quality.MISSING).all(axis=-1)] = quality.GAP


def detrend_and_taper(rows: Array, weights: Array, result: Array) -> None:
    np.multiply(detrend(rows), weights, out=result)


def covary(spectra: Array, samples: int, places: Array, powers: Array, result: Array) -> None:
    for k, (start, stop) in enumerate(places.tolist()):
        part = spectra[..., start:stop]
        np.matmul(part, part.mT, out=result[:, k])
    result *= (2 / samples**2 / powers)[:, None, None]


def cut_and_separate(parts: Array, samples: int, settings: Array) -> None:
    parts[:, : 2 * -(-samples // 256)] = 0
    power = parts * parts
    periods = samples * power.sum(axis=1) / np.vecdot(power, np.arange(parts.shape[1]) // 2)
    settings[:, SEPARATION] = np.fmin(periods + 0.5, samples // 4)


def share_out(nodes: Array, result: Array) -> None:
    energies = np.add.reduceat(np.vecdot(nodes, nodes), range(4), axis=1)
    shares = energies / energies.sum(axis=1, keepdims=True)
    result[:, :4], result[:, 4], result[:, 5:] = shares, entr(shares).sum(axis=1), energies


def weigh(inputs: Array, weights: Array, biases: Array, sums: Array) -> None:
    sums[:] = (FLOAT_WEIGHTS @ inputs[:, :, None])[:, :, 0] + biases


SWAPS: dict[str, dict[str, Callable]] = {
    "Signal quality / a matrix of filters": {"dsp.quality._measure": measure},
    "Resampler / `numpy.vecdot`": {"dsp.resample._filter": resample},
    "Matrix exponential / `scipy.linalg.expm`": {"features.whitening._exponential": expm},
    "Naming the faults / `numpy.where`": {"dsp.quality._name_faults": name_faults},
    "The ELM's int8 layer / `numpy.matmul`": {"classifiers.elm._weigh": weigh},
    "Energy shares / `scipy.special.entr`": {"features.wavelet_packets._share_out": share_out},
    "Mean period / `numpy.vecdot`": {"features.paper._cut_and_separate": cut_and_separate},
    "Detrending / `numpy.matmul`": {"features.whitening._detrend_and_taper": detrend_and_taper},
    "Band covariances / `numpy.matmul`": {"features.whitening._covary": covary},
}
SWAPS["All of those together"] = {k: f for swaps in SWAPS.values() for k, f in swaps.items()}


def turn(decoder: Decoder, chunks: list[Array], swaps: dict[str, Callable]) -> list[float]:
    """The CPU seconds of some hops, and the sum of their evidence."""
    with ExitStack() as stack:
        for name, function in swaps.items():
            stack.enter_context(patch(f"bci_online.{name}", function))
        start = time.thread_time()
        evidence = sum(d.evidence or 0.0 for chunk in chunks for d in decoder.push(chunk))
        return [time.thread_time() - start, evidence]


def hop_rows(signal: Array) -> list[list[str]]:
    """One decoder for our kernels and one for each swap, which take turns at the same hops."""
    fast = np.tile(resample_poly(signal[:, :15_000], 250, 128, axis=1), 5)
    chunks = np.array_split(fast, fast.shape[1] * 8 // 250, axis=1)
    cases = [(Decoder(MODEL, rate_hz=250), swaps) for swaps in ({}, *SWAPS.values())]
    starts, random = range(0, len(chunks), HOPS_PER_TURN), np.random.default_rng(0)
    results = np.empty((len(starts), len(cases), 2))
    for row, at in zip(results, starts, strict=True):
        for k in random.permutation(len(cases)):  # each leaves the caches cold for the next
            row[k] = turn(cases[k][0], chunks[at : at + HOPS_PER_TURN], cases[k][1])
    seconds, evidence = results.T
    assert np.allclose(evidence, evidence[0], atol=1e-4)
    ratios = np.median(seconds[1:] / seconds[0], axis=1)
    return [[name, "A hop at 250 Hz", f"{r:.2f}"] for name, r in zip(SWAPS, ratios, strict=True)]


def websocket_row(signal: Array) -> list[str]:
    plain_s, own_s = (
        np.median(latency.measure(signal, start, rounds=3)[-1])
        for start in (("-c", THROUGH_ASGI), latency.COMMAND)
    )
    path = "Sample to a websocket, with 100 others"
    return ["Framing a message once / ASGI's `send`", path, f"{plain_s / own_s:.2f}"]


if __name__ == "__main__":
    eeg = imagery("S002").runs[4].signal
    with threadpool_limits(1):
        rows = [*hop_rows(eeg), websocket_row(eeg)]
    table("Our own code", ["Ours / the plain form", "Path", "Times as long when plain"], rows)
