"""Lost and repeated samples, as the decoder, training and a replay meet them."""

from dataclasses import replace

import numpy as np
import pytest

from bci_online import Decoder, load_model
from bci_online.decoding.notices import News
from bci_online.recordings import read_recording
from bci_online.recordings.synthetic import synthetic_recording
from bci_online.recordings.text.times import rate_of
from bci_online.streams.replay import _schedule
from bci_online.training.datasets import Cues, make_dataset
from tests.conditions import commands, in_packets, same_moves, sent_twice
from tests.helpers import imagined

LEFT = imagined("L", 10)
SECONDS = np.arange(1280) / 128
ORDER = np.r_[:300, 288:500, 512:700, 699:900, 901:1280]  # 13 come twice, and 13 are missing


@pytest.mark.parametrize("packet", [1, 12])
@pytest.mark.parametrize(("share", "kept"), [(0.02, 0.85), (0.05, 0.7)])
def test_most_moves_of_a_real_run_are_kept(physionet, share, kept, packet):
    recording, model = read_recording(physionet(14)), load_model("physionet-s002-elm")
    lost = in_packets(recording.data.shape[1], share, packet)
    before, after = (
        commands(Decoder(model, source=recording.source).push(data))
        for data in (recording.data, np.where(lost, np.nan, recording.data))
    )
    assert np.sum(before != "STOP") > 100 and same_moves(before[: len(after)], after) >= kept


def test_decisions_keep_their_samples_and_their_times(model):
    decoder = Decoder(model)
    decisions = [d for k in ORDER for d in decoder.push(LEFT[:, [k]], SECONDS[[k]])]
    assert [(d.sample, d.lsl_time) for d in decisions] == [
        (end, SECONDS[end - 1]) for end in range(16, 1281, 16)
    ]
    assert decisions == Decoder(model).push(LEFT[:, ORDER], SECONDS[ORDER])
    assert np.mean(commands(decisions) == commands(Decoder(model).push(LEFT))) > 0.9


@pytest.mark.parametrize("filler", [np.nan, 0])
def test_a_long_gap_is_stop(model, filler):
    signal = LEFT.copy()
    signal[:, 512:544] = filler
    decisions = Decoder(model).push(signal)
    assert {(d.command, d.reason) for d in decisions[34:49]} == {("STOP", "gap")}
    assert decisions[-1].command == "L"


@pytest.mark.parametrize("packet", [1, 12])
def test_a_signal_that_is_largely_made_up_is_stop(model, packet):
    lost = np.arange(1280) // packet % 3 == 2
    for given in ([np.where(lost, np.nan, LEFT)], [LEFT[:, ~lost], SECONDS[~lost]]):
        decoder = Decoder(model)
        assert {d.reason for d in decoder.push(*given)[24:]} == {"gap"}
        assert decoder.front_end.lately().lost == pytest.approx(1 / 3, abs=0.04)


def test_losses_are_told_once_and_forgotten(model):
    decoder = Decoder(model)
    news = News(decoder)
    decoder.push(LEFT[:, ORDER], SECONDS[ORDER])
    lost, repeated = news.lines()
    assert lost.startswith("1 % of the samples were lost") and "came twice" in repeated
    decoder.push(imagined("L", 1, seed=3))
    assert news.lines() == []
    decoder.push(imagined("L", 20, seed=4))
    assert decoder.front_end.lately() == (0, 0)


def test_rows_that_come_twice_do_not_raise_the_rate_of_a_file():
    assert rate_of(SECONDS[sent_twice(in_packets(1280, 0.05, 1), 1)]) == 128


def troubled(recording):
    """With packets missing in its first half, and repeated in its second."""
    count = recording.data.shape[1]
    mask = in_packets(count, 0.05, 12)
    mask[:240] = mask[-240:] = False
    for marker in recording.markers:
        mask[marker.sample // 12 * 12 :][:12] = False
    early = np.arange(count) < count // 24 * 12
    order = sent_twice(mask & ~early, 12)
    order = order[~(mask & early)[order]]
    markers = [replace(m, sample=int(np.argmax(order == m.sample))) for m in recording.markers]
    return replace(
        recording, data=recording.data[:, order], markers=markers, timestamps=order / 128
    )


def test_trials_stay_on_their_samples():
    recording = synthetic_recording(2)
    clean, mended = (make_dataset([one], Cues()) for one in (recording, troubled(recording)))
    assert mended.runs[0].trials == clean.runs[0].trials
    assert np.mean(mended.runs[0].signal == clean.runs[0].signal) > 0.96
    assert "were lost and are filled in" in mended.notes[-1]


def test_a_replay_keeps_the_time_of_what_is_missing():
    recording = replace(synthetic_recording(1), data=LEFT[:, ORDER], timestamps=SECONDS[ORDER])
    schedule = _schedule(recording, speed=2)
    assert (schedule.seconds[schedule.missing] * 256 - 1).tolist() == [*range(500, 512), 900]
    sent = np.where(schedule.missing, np.nan, recording.data[:, schedule.samples])
    model = load_model("synthetic-elm")
    replayed = Decoder(model).push(sent, schedule.seconds)
    decoded = Decoder(model).push(recording.data, recording.timestamps)
    assert [d.probabilities for d in replayed] == [d.probabilities for d in decoded]
