"""Names of earlier releases that nothing here uses any more. `_moved` keeps their paths."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pywt
from scipy.special import entr

from bci_online.classifiers.base import products
from bci_online.decoding.model import Model
from bci_online.dsp.covariance import covariances, tangent_coordinates
from bci_online.dsp.filters import as_rows, detrend
from bci_online.evaluation import ranking, tables
from bci_online.evaluation.result import Result
from bci_online.evaluation.score import Score
from bci_online.evaluation.verdict import verdict as verdict_on
from bci_online.features.lyapunov import row_exponents
from bci_online.features.neighbours import SEPARATION
from bci_online.features.paper import STEPS
from bci_online.features.wavelet_packets import low_nodes
from bci_online.names import RATE_HZ
from bci_online.selection.fitness import SubsetScorer
from bci_online.steps import Array
from bci_online.training.gate_setting import HeldOut, with_gate

SUCCESSORS = {
    "Judge": "selection.fitness.SubsetScorer",
    "calibrated": "training.gate_setting.with_gate",
    "compare": "evaluation.ranking.rank_recipes",
    "comparison_rows": "evaluation.tables.comparison_rows",
    "confusion_rows": "evaluation.tables.confusion_rows",
    "fill_exponents": "features.max_lyapunov",
    "fill_features": "features.six_features",
    "fill_rhythms": "features.rhythm_energies",
    "pass_band": "features.band_pass",
    "remove_lines": "dsp.filters.detrend",
    "score_rows": "evaluation.tables.score_rows",
    "verdict": "evaluation.verdict.verdict",
}

FAR = np.iinfo(np.int64).max
LANES = 16
MAX_HOPS = 5000
Judge = SubsetScorer


def calibrated(model: Model, votes: Array, truth: Array) -> Model:
    return with_gate(model, [HeldOut(votes, truth)])


# These took or gave scores as dicts.


def verdict(score: dict[str, Any]) -> list[str]:
    return verdict_on(Score.from_dict(score))


def score_rows(score: dict[str, Any]) -> tables.Rows:
    return tables.score_rows(Score.from_dict(score))


def confusion_rows(score: dict[str, Any]) -> tables.Rows:
    return tables.confusion_rows(Score.from_dict(score))


def compare(results: Sequence[Result]) -> list[dict[str, Any]]:
    return [asdict(row) for row in ranking.rank_recipes(results)]


def comparison_rows(comparison: list[dict[str, Any]]) -> tables.Rows:
    return tables.comparison_rows([ranking.RecipeScore(**row) for row in comparison])


# These were kernels, most of which filled their last argument.


def twiddles(samples: int) -> Array:
    roots = np.exp(-2j * np.pi * np.arange(samples) / samples)
    return np.array([roots.real, roots.imag])


def transform(signals: Array, roots: Array) -> Array:
    bins = np.fft.fft((signals[0] + 1j * signals[1]).reshape(roots.shape[1], -1), axis=0).ravel()
    return np.array([bins.real, bins.imag])


def spectra(rows: Array, roots: Array) -> Array:
    return transform(np.array([rows.T.ravel(), np.zeros(rows.size)]), roots)


def pass_band(rows: Array, roots: Array, low: int, high: int, periods: Array) -> Array:
    cycles = np.arange(rows.shape[1])
    bins = np.fft.fft(rows) * ((cycles >= low) & (cycles <= high))
    power = np.abs(bins) ** 2
    with np.errstate(invalid="ignore"):
        periods[:] = len(cycles) * power.sum(axis=1) / (power @ cycles)
    return 2 * np.fft.ifft(bins).real


def remove_lines(rows: Array, result: Array) -> None:
    result[:] = detrend(rows)


def fill_products(X: Array, matrix: Array, result: Array) -> None:
    result[:] = products(X, matrix)


def fill_covariance(x: Array, shrinkage: float, result: Array) -> None:
    result[:] = covariances(x, shrinkage)


def fill_tangent(matrix: Array, whitener: Array, result: Array) -> None:
    result[:] = tangent_coordinates(matrix[None], whitener)[0]


def log_product(values: Array) -> float:
    return float(np.log(values).sum())


def fill_exponents(rows: Array, settings: Array, steps: int, exponents: Array) -> bool:
    found = row_exponents(as_rows(rows), np.ascontiguousarray(settings, np.int64), steps)
    if found is not None:
        exponents[:] = found
    return found is not None


def filter_pair(wavelet: str) -> Array:
    return np.array(pywt.Wavelet(wavelet).filter_bank[:2])


def low_packets(rows: Array, filters: Array) -> Array:
    wavelet = pywt.Wavelet(filter_bank=[*filters, *filters[:, ::-1]])
    return low_nodes(rows, wavelet).reshape(8 * len(rows), -1)


def fill_rhythms(rows: Array, filters: Array, result: Array) -> None:
    nodes = (low_packets(as_rows(rows), filters) ** 2).sum(axis=1).reshape(-1, 8)
    energies = np.column_stack((nodes[:, :3], nodes[:, 3:].sum(axis=1)))
    with np.errstate(all="ignore"):
        shares = energies / energies.sum(axis=1, keepdims=True)
        result[:, :7] = np.column_stack((shares, entr(shares).sum(axis=1), np.log(energies[:, 2:])))


def fill_features(
    rows: Array, settings: Array, roots: Array, filters: Array, result: Array
) -> bool:
    n, periods = rows.shape[1], np.empty(len(rows))
    filtered = pass_band(rows, roots, -(-n // (2 * RATE_HZ)), 30 * n // RATE_HZ, periods)
    settings[:, SEPARATION] = np.fmin(periods + 0.5, n // 4)
    fill_rhythms(filtered, filters, result[:, 1:])
    return fill_exponents(filtered, settings, STEPS, result[:, 0])
