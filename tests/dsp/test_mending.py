"""Lost and repeated samples, from the front end's input to its output."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import resample_poly

from bci_online.decoding.front_end import FrontEnd
from bci_online.sources.source import Column, Overrides, describe
from tests.conditions import in_packets, sent_twice, with_hum
from tests.helpers import imagined

EEG, RATES = imagined("L", 8), [125, 128, 160, 250, 256]
OFFSETS = np.linspace(-60_000, 60_000, 16)[:, None]
MUSE = ("TP9", "AF7", "AF8", "TP10")


def eeg_at(rate_hz):
    return resample_poly(EEG, rate_hz, 128, axis=1)


def front_end(rate_hz, labels=("",) * 16, mends=True):
    stages = FrontEnd(describe("EEG", [*map(Column, labels)], rate_hz, Overrides()))
    stages.mends = mends
    return stages


def losses(signal, packet, share=0.05):
    """None in the first second and a half, or at the very end."""
    lost = in_packets(signal.shape[1], share, packet)
    lost[: signal.shape[1] // 64 * 12] = lost[signal.shape[1] // 12 * 12 - 60 :] = False
    return lost


def rms(signal):
    return np.sqrt(np.mean(signal**2))


@pytest.mark.parametrize("packet", [1, 12])
@pytest.mark.parametrize("rate_hz", RATES)
def test_nan_zeros_and_missing_rows_are_filled_alike(rate_hz, packet):
    clean = eeg_at(rate_hz) + OFFSETS
    lost, stamps = losses(clean, packet), 1.7e9 + np.arange(clean.shape[1]) / rate_hz
    wanted = front_end(rate_hz).push(np.where(lost, np.nan, clean))
    assert rms(wanted - front_end(rate_hz).push(clean)) < 0.3 * EEG.std()
    for given_ in ([np.where(lost, 0, clean)], [clean[:, ~lost], stamps[~lost]]):
        stages = front_end(rate_hz)
        assert np.array_equal(stages.push(*given_), wanted)
        assert stages.lately() == pytest.approx((lost.mean(), 0))


@pytest.mark.parametrize("mains_hz", [50, 59.9])
@pytest.mark.parametrize("rate_hz", RATES)
def test_hum_is_carried_across_gaps_that_lie_close_together(rate_hz, mains_hz):
    clean, lost = eeg_at(rate_hz), np.isin(np.arange(8 * rate_hz), np.r_[600:612, 614:626])
    errors = [
        front_end(rate_hz).push(np.where(lost, np.nan, x)) - front_end(rate_hz).push(x)
        for x in (clean, with_hum(clean, rate_hz, mains_hz))
    ]
    assert rms(errors[1]) < 1.2 * rms(errors[0])


@pytest.mark.parametrize("filler", [np.nan, 0])
def test_a_packet_of_one_channel_is_filled_with_the_help_of_the_others(filler):
    clean = eeg_at(256)[:4] + 5 * eeg_at(256)[8] + 800
    broken, stages = clean.copy(), front_end(256, MUSE)
    broken[1, 900:912] = broken[2, 1206:1218] = filler
    errors = stages.push(broken) - front_end(256, MUSE).push(clean)
    assert not errors[[0, 3]].any() and abs(errors).max() < clean.std(axis=1).min() / 2
    assert stages.losses.lost == 6


@pytest.mark.parametrize("stamping", ["same", "new", "none"])
@pytest.mark.parametrize("packet", [1, 12, 32])
@pytest.mark.parametrize("rate_hz", [125, 256])
def test_repeats_are_dropped(rate_hz, packet, stamping):
    clean = eeg_at(rate_hz).round() + OFFSETS
    mask = in_packets(clean.shape[1], 0.1, packet)
    mask[:96] = mask[960:] = False
    order, stages = sent_twice(mask, packet), front_end(rate_hz)
    stamps = {"same": order / rate_hz, "new": np.arange(len(order)) / rate_hz}.get(stamping)
    assert np.array_equal(stages.push(clean[:, order], stamps), front_end(rate_hz).push(clean))
    assert stages.lately() == pytest.approx((0, mask.mean())) and mask.any()


def test_with_few_coarse_channels_repeats_are_dropped_once_they_are_frequent():
    clean, stages = (2 * eeg_at(256)[::4]).round() / 2, front_end(256, MUSE)
    mask = in_packets(clean.shape[1], 0.05, 1)
    stages.push(clean[:, sent_twice(mask, 1)])
    assert 0.75 * mask.sum() < stages.losses.repeated <= mask.sum()


SECONDS = np.arange(1024) / 128
SELF_ALIKE = {
    "flat": 0 * EEG + 12,
    "zero": 0 * EEG,
    "goes flat": np.where(SECONDS < 3, EEG, 4200),
    "goes dead": np.where(SECONDS < 3, EEG, 0),
    "clipped": np.clip(1e5 * EEG[:1] + EEG, -187_500, 187_500),
    "coarse": (EEG / 20).round() * 20,
    "coarse and alike": ((5 * EEG[:1] + EEG) / 40).round() * 40,
    "one bit": 0.02 * (np.random.default_rng(0).random(EEG.shape) < 0.05),
    "periodic": np.tile(EEG[:, :32], 32),
}


@pytest.mark.parametrize("labels", [MUSE, ("",) * 16], ids=["muse", "16"])
@pytest.mark.parametrize("kind", SELF_ALIKE)
def test_a_signal_that_repeats_itself_is_left_alone(kind, labels):
    signal, stages = SELF_ALIKE[kind][: len(labels)], front_end(128, labels)
    wanted = front_end(128, labels, mends=False).push(signal, SECONDS)
    assert np.array_equal(stages.push(signal, SECONDS), wanted, equal_nan=True)
    assert stages.losses.repeated == stages.losses.filled == 0


STEADY, RANDOM = np.arange(2000) / 250, np.random.default_rng(0)
STALLS = 0.04 * (np.arange(2000) % 300 == 299)
SENDERS = {
    "one stamp per burst": np.arange(2000) // 12 * 12 / 250,
    "chunks stamped on arrival": STEADY + RANDOM.exponential(0.01, 200).repeat(10),
    "jitter": STEADY + RANDOM.normal(0, 0.002, 2000),
    "stalls": np.maximum.accumulate(STEADY + STALLS + RANDOM.uniform(0, 2e-4, 2000)),
    "late chunks": STEADY + (RANDOM.uniform(0, 5e-4, 40) + 0.03 * (np.arange(40) == 20)).repeat(50),
    "a coarse clock": np.floor(STEADY * 64) / 64,
    "timed by sleeping": np.cumsum(RANDOM.uniform(0.0042, 0.0045, 2000) + STALLS / 4),
    "slow crystal": STEADY * 1.01,
    "half speed": STEADY * 2,
}


@pytest.mark.parametrize("sender", SENDERS)
def test_no_gap_is_invented(sender):
    stages, clean = front_end(250), eeg_at(250)
    assert np.array_equal(stages.push(clean, SENDERS[sender]), front_end(250).push(clean))
    assert stages.gap_count == 0


@pytest.mark.parametrize(
    "stamps", [(STEADY * 1.002).round(4), STEADY + RANDOM.uniform(0, 0.001, 2000)]
)
def test_losses_that_stand_out_from_the_jitter_are_found(stamps):
    stages, clean = front_end(250), eeg_at(250)
    lost = losses(clean, 12) | losses(clean, 1, 0.01)
    stages.push(clean[:, ~lost], stamps[~lost])
    assert stages.losses.filled == lost.sum() and stages.unfilled_count == 0


def test_only_a_gap_holds_samples_back_and_not_for_long():
    signal, stages = EEG.copy(), front_end(128)
    signal[:, 400:600] = np.nan
    given_ = np.cumsum([stages.push(signal[:, [k]], SECONDS[[k]]).shape[1] for k in range(700)])
    behind = np.arange(1, 701) - given_
    assert np.flatnonzero(behind).tolist() == list(range(400, 425))


def test_a_gap_that_was_left_is_not_filled_by_a_second_front_end():
    once = front_end(128).push(EEG, SECONDS + (SECONDS >= 4))
    assert np.flatnonzero(np.isnan(front_end(128).push(once)[0])).tolist() == [512]


@settings(max_examples=20, deadline=None)
@given(st.lists(st.integers(0, 1000), max_size=200), st.sampled_from([0, 0.001]))
def test_chunks_change_nothing(cuts, jitter_s):
    signal = with_hum(eeg_at(125), 125, 50)[:4]
    signal[:, 200:212] = signal[1, 300:312] = signal[:, 800:850] = 0
    signal[2, 305:317] = signal[:, 400:403] = signal[:, 700:740] = np.nan
    order = np.r_[:250, 238:450, 449:500, 512:600, 601:900, 960:1000]
    signal, stamps = signal[:, order], order / 125 + jitter_s * np.sin(order**2)
    whole, cut = front_end(125, MUSE), front_end(125, MUSE)
    parts = zip(np.split(signal, sorted(cuts), axis=1), np.split(stamps, sorted(cuts)), strict=True)
    result = np.hstack([cut.push(*part) for part in parts])
    assert np.array_equal(result, whole.push(signal, stamps), equal_nan=True)
    assert cut.lately() == pytest.approx(whole.lately()) and whole.losses.repeated == 13


@pytest.mark.parametrize("rate_hz", [128, 250])
@pytest.mark.parametrize("rounded", [np.float32, lambda wave: np.trunc(10 * wave) / 10])
def test_a_test_wave_is_no_repeat(rate_hz, rounded):
    seconds = np.arange(6 * rate_hz) / rate_hz
    stages = front_end(rate_hz)
    stages.push(rounded(20 * np.sin(np.arange(1, 17)[:, None] * 4 * np.pi * seconds)), seconds)
    assert stages.losses.repeated == 0
