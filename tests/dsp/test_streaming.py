import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_online.dsp.gaps import GapFinder
from bci_online.dsp.resample import Resampler
from bci_online.dsp.ring import RingBuffer

RATES = [100, 125, 160, 173.61, 250, 256, 500, 2048]


@given(st.integers(1, 40), st.lists(st.integers(0, 100), max_size=30))
def test_the_ring_holds_the_newest_samples(capacity, sizes):
    ring, total = RingBuffer(2, capacity), 0
    for size in sizes:
        ring.write(np.arange(total, total + size) * np.array([[1], [-1]]))
        total += size
        held = min(total, capacity)
        assert ring.latest(held)[1].tolist() == [-k for k in range(total - held, total)]
    with pytest.raises(ValueError, match="holds"):
        ring.latest(min(total, capacity) + 1)


@given(st.sampled_from(RATES), st.lists(st.integers(0, 900), max_size=20))
def test_resampling_does_not_depend_on_the_chunks(rate, cuts):
    signal, resampler = np.random.default_rng(0).normal(size=(2, 900)), Resampler(rate)
    parts = [resampler.push(part) for part in np.split(signal, sorted(cuts), axis=1)]
    assert np.array_equal(np.hstack(parts), Resampler(rate).push(signal))


@pytest.mark.parametrize("rate", RATES)
def test_a_sine_on_a_large_offset_keeps_its_size_and_its_time(rate):
    def signal(hz):
        return 60_000 + np.sin(2 * np.pi * 21 * np.arange(round(10 * hz)) / hz)

    result = Resampler(rate).push(signal(rate)[None])[0]
    assert 1268 <= len(result) <= 1271
    assert np.abs(result - signal(128)[: len(result)])[12:].max() < 0.003
    assert np.abs(result - 60_000).max() < 1.3


@pytest.mark.parametrize(("rate", "hz"), [(160, 78), (250, 108), (500, 118), (2048, 1010)])
def test_nothing_folds_into_the_band(rate, hz):
    tone = np.sin(2 * np.pi * hz * np.arange(4 * rate) / rate)
    assert np.abs(Resampler(rate).push(tone[None])[0, 20:]).max() < 0.002


STEADY = np.arange(5000) / 250
JITTER = np.random.default_rng(0).uniform(0, 0.1, 100).repeat(50)
SENDERS = {
    "steady": STEADY,
    "unix time": STEADY + 1.7e9,
    "one stamp per burst": np.arange(5000) // 125 * 0.5,
    "stamped on arrival": STEADY + JITTER,
    "slow crystal": STEADY * 1.01,
    "fast crystal": STEADY * 0.99,
}


@pytest.mark.parametrize("sender", SENDERS)
def test_only_real_gaps_are_gaps(sender):
    stamps = SENDERS[sender]
    assert not GapFinder(250).push(stamps).any()
    for jump in (0.8, -30):
        assert GapFinder(250).push(stamps + jump * (STEADY >= 10)).nonzero()[0].tolist() == [2500]


def test_steady_stamps_show_even_a_short_gap():
    assert GapFinder(250).push(STEADY + 0.08 * (STEADY >= 10)).max() == pytest.approx(0.08)
