import neurokit2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from bci_online import UserError, features
from tests import references

SECONDS = np.arange(512) / 128


@pytest.mark.parametrize("settings", [(5, 3, 12, 10), (2, 1, 1, 20), (8, 6, 30, 5)])
def test_lyapunov_equals_neurokit(head, settings):
    dimension, delay, separation, steps = settings
    x = head.eeg[:, 3000:3512]
    theirs = [
        neurokit2.complexity_lyapunov(
            row, delay, dimension, separation=separation, len_trajectory=steps
        )[0]
        for row in x
    ]
    assert features.max_lyapunov(x, *settings) == pytest.approx(theirs, abs=1e-9)


@pytest.mark.parametrize("samples", [256, 512, 525, 499, 1024])
def test_the_six_features_equal_the_peers(head, samples):
    x = head.eeg[:, 7000 : 7000 + samples]
    theirs = np.array([references.six_features(row) for row in x])
    assert features.six_features(x) == pytest.approx(theirs, abs=1e-9)


@pytest.mark.parametrize("samples", [256, 499, 1024])
def test_a_row_has_the_same_features_alone_as_in_a_batch(samples):
    x = np.random.default_rng(0).normal(size=(37, samples))
    assert np.array_equal(features.six_features(x), [features.six_features(row) for row in x])


@given(
    st.integers(1, 6), st.integers(1, 7), st.integers(0, 20), st.integers(100, 300), st.booleans()
)
def test_the_tuned_search_equals_the_plain_one(dimension, delay, separation, samples, ties):
    x = np.random.default_rng(samples).normal(0, 30, samples)
    x = x.round() if ties else x
    expected = references.lyapunov(x, dimension, delay, separation, 8)
    assert features.max_lyapunov(x, dimension, delay, separation, 8) == pytest.approx(
        expected, abs=1e-9
    )


@pytest.mark.parametrize("trouble", ["blink", "offset", "tiny", "sine", "steps", "near ties"])
def test_float32_never_picks_another_neighbour(trouble):
    random = np.random.default_rng(1)
    x = features.band_pass(random.normal(0, 10, (12, 512)))
    x = {
        "blink": x + 3000 * np.exp(-(((SECONDS - 2) / 0.1) ** 2)),
        "offset": x + 1e5,
        "tiny": x * 1e-12,
        "sine": 1e-3 * x + 50 * np.sin(2 * np.pi * 8 * SECONDS),
        "steps": x + 500 * (SECONDS % 0.5 < 0.25),
        "near ties": np.tile(x[:, :64], 8) + 1e-6 * x,
    }[trouble]
    expected = [references.lyapunov(row, 5, 3, 12, 10) for row in x]
    assert features.max_lyapunov(x, 5, 3, 12, 10) == pytest.approx(expected, abs=1e-9)


def test_rows_with_settings_of_their_own():
    x = np.random.default_rng(0).normal(size=(4, 300))
    settings = np.array([[2, 20, 3], [8, 1, 40], [1, 9, 0], [5, 3, 12]])
    expected = [references.lyapunov(row, *own, 7) for row, own in zip(x, settings, strict=True)]
    assert features.max_lyapunov(x, *settings.T, 7) == pytest.approx(expected, abs=1e-9)


def test_known_exponents():
    logistic, henon = [0.1234], [0.1, 0.1]
    for _ in range(3000):
        logistic.append(4 * logistic[-1] * (1 - logistic[-1]))
        henon.append(1 - 1.4 * henon[-1] ** 2 + 0.3 * henon[-2])
    assert features.max_lyapunov(logistic[100:], 2, 1, 5, 6) == pytest.approx(np.log(2), abs=0.02)
    assert features.max_lyapunov(henon[100:], 2, 1, 5, 10) == pytest.approx(0.419, abs=0.02)


@pytest.mark.parametrize("value", [0.0, 7.0, np.nan, np.inf])
def test_flat_or_non_finite_rows_give_nan(value):
    x = np.random.default_rng(0).normal(size=(2, 3, 512))
    x[1, 2] = value
    assert np.isnan(features.max_lyapunov(x, 5, 3, 12, 10)).tolist() == [[0, 0, 0], [0, 0, 1]]


def test_too_short_a_signal_is_refused():
    with pytest.raises(UserError, match="40 samples"):
        features.max_lyapunov(np.arange(40.0), 5, 3, 12, 10)


@pytest.mark.parametrize(("hz", "rhythm"), [(2, 0), (6, 1), (10, 2), (14, 3), (22, 3)])
def test_a_sine_lands_in_its_rhythm(hz, rhythm):
    sine = np.sin(2 * np.pi * hz * SECONDS)
    result = features.rhythm_energies(sine)
    assert result[rhythm] > 0.8
    assert result == pytest.approx(references.rhythm_energies(sine))
    assert features.mean_period(sine) == pytest.approx(128 / hz)


def test_band_pass():
    inside, outside = (np.sin(2 * np.pi * hz * SECONDS) for hz in (10, 40))
    assert features.band_pass(inside + outside + 100) == pytest.approx(inside)


def test_cc_equals_the_plain_version():
    x = features.band_pass(np.random.default_rng(0).normal(size=333))
    assert np.array(features.cc_statistics(x, 20)) == pytest.approx(
        np.array(references.cc_statistics(x, 20))
    )


def test_cc_on_the_lorenz_system():
    """The first minimum of mutual information, the usual choice, is at 0.16 to 0.18."""

    def lorenz(_, p):
        return 10 * (p[1] - p[0]), p[0] * (28 - p[2]) - p[1], p[0] * p[1] - 8 / 3 * p[2]

    times = 20 + np.arange(3000) / 100
    x = solve_ivp(lorenz, (0, 50), (1, 1, 1), t_eval=times, rtol=1e-9, atol=1e-9).y[0]
    dimension, delay = features.cc_embedding(x, max_delay=200, max_dimension=20)
    assert 13 <= delay <= 22
    assert 3 <= dimension <= 14
