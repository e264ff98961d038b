"""A sender's stamps, on this computer's clock."""

import numpy as np
import pytest

from bci_online.streams.clock import SenderClock


def deliver(clock, stamp, moment):
    """The sample's local stamp, and whether it is late."""
    local = clock.localise(np.array([float(stamp)]), moment)[0]
    return local, clock.is_late(local, moment)


def test_a_backlog_is_late_but_a_slipped_clock_recovers():
    clock = SenderClock(128)

    def late(stamp, moment):
        return deliver(clock, stamp + 1.7e9, moment)[1]

    assert not late(0, 100) and not late(0.1, 100.1)
    assert late(0.2, 105) and late(3, 105.01) and not late(5, 105.02)
    slipped = [late(k / 10 - 60, 106 + k / 10) for k in range(30)]
    assert slipped[0] and not any(slipped[15:])


def test_stamps_that_stand_still_are_replaced():
    clock = SenderClock(128)
    clock.localise(np.ones(4), 100)
    assert clock.localise(np.ones(2), 101) == pytest.approx([101 - 1 / 128, 101])


def test_a_chunk_that_comes_twice_keeps_its_stamps():
    clock = SenderClock(128)
    stamps = [deliver(clock, stamp, 100.5)[0] for stamp in (100, 100.1, 100.1, 100.2)]
    assert stamps == [100, 100.1, 100.1, 100.2]


def test_stamps_in_milliseconds_are_replaced():
    clock = SenderClock(128)
    stamps = [deliver(clock, 1e3 * k / 128, 100 + k / 128)[0] for k in range(9)]
    assert stamps[3:] == pytest.approx(100 + np.arange(3, 9) / 128)


@pytest.mark.parametrize("offset_s", [3, -3, 5000, -5000])
def test_a_correction_that_comes_late_counts_once(offset_s):
    clock = SenderClock(128, synchronised=False)
    assert deliver(clock, 9000 - offset_s, 9000) == (pytest.approx(9000), False)
    clock.correction = offset_s
    assert deliver(clock, 9000.1 - offset_s, 9000.1) == (pytest.approx(9000.1), False)


@pytest.mark.parametrize("from_the_start", [True, False])
def test_a_steady_delay_of_five_seconds_never_steers(from_the_start):
    clock = SenderClock(128)
    if not from_the_start:
        deliver(clock, 95 - 1 / 128, 95)
    assert all(deliver(clock, 95 + k / 128, 100 + k / 128)[1] for k in range(128 * 30))
    assert clock.behind_s == pytest.approx(5, abs=0.1)
    assert not deliver(clock, 130.1, 130.1)[1] and not clock.behind_s


def test_stamps_that_count_the_samples_of_a_slow_amplifier_are_not_late():
    clock = SenderClock(10)
    late = [deliver(clock, 100 + k / 10, 100 + 1.003 * k / 10)[1] for k in range(36_000)]
    assert not clock.behind_s and np.mean(late) < 0.01
