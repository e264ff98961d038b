"""Faults by their kind, in files that are made here."""

import gzip
import struct
import subprocess
import sys
import zlib

import mne
import numpy as np
import pytest

from bci_online import UserError
from bci_online.recordings import read_recording
from bci_online.recordings.synthetic import SOURCE
from bci_online.recordings.text import encoding
from bci_online.recordings.xdf_writer import XdfWriter
from bci_online.sources.markers import MarkerReader
from bci_online.sources.source import Column, Overrides
from bci_online.training.datasets import Cues, make_dataset
from bci_online.training.labels import find_trials, label_notes
from tests.helpers import cli, imagined

HEAD = imagined("L", 24)
SIGNAL = HEAD[[4, 8]].round(2)
SAMPLES = SIGNAL.shape[1]


def found(recording):
    return [(marker.sample, marker.text) for marker in recording.markers]


def csv_with(folder, header=True, **columns):
    rows = zip(np.arange(SAMPLES) / 128, *SIGNAL, *columns.values(), strict=True)
    lines = [",".join(["time", "C3 (uV)", "C4 (uV)", *columns])] * header
    (folder / "a.csv").write_text("\n".join(lines + [",".join(map(str, row)) for row in rows]))
    return folder / "a.csv"


def held(*values):
    return np.repeat(values, SAMPLES // len(values))


def raw_with(trigger=None, **annotations):
    names, kinds, data = ["C3", "C4"], ["eeg", "eeg"], SIGNAL * 1e-6
    if trigger is not None:
        names, kinds, data = [*names, "Trigger"], [*kinds, "stim"], np.vstack([data, trigger])
    raw = mne.io.RawArray(data, mne.create_info(names, 128, kinds), verbose="error")
    pairs = [(at, text) for text, times in annotations.items() for at in times]
    return raw.set_annotations(mne.Annotations([p[0] for p in pairs], 0, [p[1] for p in pairs]))


@pytest.mark.parametrize("classes", [("a", "b", "a"), (1, 2, 1), (1.0, 2.0, 1.0)])
@pytest.mark.parametrize("header", [True, False])
def test_a_class_column_under_any_name(tmp_path, classes, header):
    recording = read_recording(csv_with(tmp_path, header, Zustand=held(*classes)))
    texts = [str(name).removesuffix(".0") for name in classes]
    assert found(recording) == list(zip((0, 1024, 2048), texts, strict=True))
    assert np.array_equal(recording.microvolts(), SIGNAL)


def test_columns_that_are_not_eeg_by_their_values(tmp_path):
    path = csv_with(
        tmp_path, n=np.arange(SAMPLES) % 256, volt=held(3.71, 3.7), who=held("ann"), y=held(1, 2)
    )
    said = cli("inspect", path).stdout.splitlines()
    assert {"EEG channels C3, C4", "markers from y", "neither time, n, volt, who"} <= {
        " ".join(line.split()) for line in said
    }


@pytest.mark.slow
def test_the_marker_column_can_be_chosen(tmp_path):
    path = csv_with(tmp_path, hand=held("L", "R"), marker=held(5, 6, 7))
    assert [text for _, text in found(read_recording(path))] == ["5", "6", "7"]
    chosen = read_recording(path, Overrides(marker_column="Hand"))
    assert found(chosen) == [(0, "L"), (1536, "R")]
    refusal = cli("inspect", path, "--marker-column", "foot", status=2).stderr
    assert "'foot'" in refusal and "hand, marker, time" in refusal


def test_zero_is_a_class_only_where_a_label_names_it(tmp_path):
    recording = read_recording(csv_with(tmp_path, label=held(0, 1, 0, 1, 0, 1)))
    assert {text for _, text in found(recording)} == {"1"}
    assert [trial.label for trial in find_trials(recording, "0=L,1=R", None)] == list("LRLRLR")


def test_numbers_match_as_numbers_and_a_miss_is_reported(tmp_path):
    raw = raw_with(**{"1.000000000000000": [1, 9], "1e+06": [5, 13]})
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    recording = read_recording(tmp_path / "a_raw.fif")
    dataset = make_dataset([recording], Cues("'1=rest,1000000=L,3=R'"))
    assert [trial.label for trial in dataset.runs[0].trials] == ["rest", "L"] * 2
    assert "names '3', but there is no such marker" in dataset.notes[0]
    with pytest.raises(UserError, match=r"names '3'.*leaves one class"):
        make_dataset([recording], Cues("1=L,3=R"))
    with pytest.raises(UserError, match="two classes"):
        find_trials(recording, "1=L,1.0=R", None)


@pytest.mark.parametrize(("left", "feedback"), [("769", "781"), ("OVTK_GDF_Left", "OVTK_GDF_Beep")])
def test_the_graz_protocol_needs_no_flag(tmp_path, left, feedback):
    raw = raw_with(**{"768": [0], feedback: [3.25], "800": [7]})
    raw.annotations.append(2, 1.25, left)
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    recording = read_recording(tmp_path / "a_raw.fif")
    for labels in (None, "769=L", "OVTK_GDF_Left=L"):
        (trial,) = find_trials(recording, labels, None)
        assert (trial.label, trial.start, trial.stop) == ("L", 256, 768)
    assert f"{left} as left" in label_notes([recording], None)[0]


def test_a_trigger_beside_annotations(tmp_path):
    pulses = np.zeros(SAMPLES)
    pulses[[300, 1300]] = 1, 2
    raw_with(pulses, start=[0]).save(tmp_path / "a_raw.fif", verbose="error")
    assert found(read_recording(tmp_path / "a_raw.fif")) == [(0, "start"), (300, "1"), (1300, "2")]
    raw_with(pulses, beep=[1, 5, 20]).save(tmp_path / "b_raw.fif", verbose="error")
    recording = read_recording(tmp_path / "b_raw.fif")
    assert len(recording.markers) == 3 and '--marker-column "Trigger"' in recording.notes[0]
    assert [trial.label for trial in find_trials(recording, "1=L,2=R", None)] == ["L", "R"]
    chosen = read_recording(tmp_path / "b_raw.fif", Overrides(marker_column="Trigger"))
    assert (found(chosen), chosen.notes) == ([(300, "1"), (1300, "2")], [])


@pytest.mark.parametrize("name", ["a-epo.fif", "a.set"])
def test_epochs_keep_their_events_and_share_no_sample(tmp_path, name):
    events = np.array([[256, 0, 1], [768, 0, 2], [2000, 0, 1]])
    epochs = mne.Epochs(raw_with(), events, {"L": 1, "R": 2}, -1, 4, preload=True, verbose="error")
    (epochs.save if "fif" in name else epochs.export)(tmp_path / name, verbose="error")
    recording = read_recording(tmp_path / name)
    assert [text for _, text in found(recording)] == ["L", "R", "L"]
    for marker, event in zip(recording.markers, events[:, 0], strict=True):
        steps = np.diff(recording.microvolts(slice(marker.sample, marker.sample + 500)))
        assert steps == pytest.approx(np.diff(SIGNAL[:, event : event + 500]), abs=0.01)
    assert "set" in name or recording.data.shape[1] == 3 * 641 - 129


def test_matlab_7_3_and_a_missing_data_file(tmp_path, monkeypatch):
    from eeglabio.raw import export_set

    export_set(str(tmp_path / "a.set"), SIGNAL * 1e-6, 128, ["C3", "C4"], fmt="v7.3")
    assert read_recording(tmp_path / "a.set").microvolts() == pytest.approx(SIGNAL, abs=0.01)
    monkeypatch.setitem(sys.modules, "pymatreader", None)
    with pytest.raises(UserError, match=r'format 7.3.*pip install "pymatreader"'):
        read_recording(tmp_path / "a.set")
    raw_with().export(tmp_path / "b.vhdr", verbose="error")
    (tmp_path / "b.eeg").unlink()
    with pytest.raises(UserError, match=r"missing .*b\.eeg"):
        read_recording(tmp_path / "b.vhdr")


@pytest.mark.parametrize("name", ["a.vhdr", "a.set", "a.edf", "a_raw.fif"])
@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_advice_on_the_unit_works(tmp_path, name, factor):
    raw = raw_with().apply_function(lambda volts: volts * factor)
    (raw.save if "fif" in name else raw.export)(tmp_path / name, verbose="error")
    advice = read_recording(tmp_path / name).notes[0].rpartition("--unit ")[2].rstrip(".")
    if name == "a_raw.fif" and factor < 1:  # kilovolts
        assert advice == "with the size of one count"
        return
    followed = read_recording(tmp_path / name, Overrides(unit=advice))
    assert followed.notes == [] and followed.microvolts() == pytest.approx(SIGNAL, abs=0.02)


def xdf_with(path, eeg_start, cues, in_order=True):
    """As LabRecorder writes: each stream's news, twice a second. The cues' clock starts at 500."""
    writer = XdfWriter(path)
    eeg, texts = writer.add_eeg_stream("eeg", SOURCE, False), writer.add_text_stream("cues")
    for at in range(0, SAMPLES, 64):
        for time in (t for t in cues if in_order and at <= 128 * t < at + 64):
            writer.add_text(texts, "L", 500 + time)
        writer.add_samples(eeg, HEAD[:, at : at + 64], eeg_start + np.arange(at, at + 64) / 128)
    for time in () if in_order else cues:
        writer.add_text(texts, "L", 500 + time)
    writer.close()
    return path


@pytest.mark.parametrize("eeg_start", [0, 1.7e9])
def test_markers_on_another_clock(tmp_path, eeg_start):
    cues = [2.1, 7.3, 12.2, 17.4]
    joined = read_recording(xdf_with(tmp_path / "a.xdf", eeg_start, cues))
    assert [marker.sample / 128 for marker in joined.markers] == pytest.approx(cues, abs=0.5)
    apart = read_recording(xdf_with(tmp_path / "b.xdf", eeg_start, cues, in_order=False))
    assert apart.markers == [] and "all 4 are left out" in apart.notes[0]
    assert "--lsltime" in joined.notes[0]


def test_no_marker_is_moved_or_dropped_in_silence(tmp_path):
    recording = read_recording(xdf_with(tmp_path / "a.xdf", 500, [-5, -0.5, 3, 40], False))
    assert found(recording) == [(0, "L"), (384, "L")]
    assert "2 at times without EEG" in recording.notes[0] and "1 just outside" in recording.notes[1]


def test_our_own_file_survives_damage_in_the_middle(tmp_path):
    content = bytearray(xdf_with(tmp_path / "a.xdf", 500, [3, 22]).read_bytes())
    content[20_000:26_000] = bytes(6000)
    (tmp_path / "a.xdfz").write_bytes(gzip.compress(content))
    recording = read_recording(tmp_path / "a.xdfz")
    assert recording.data[:, -2000:] == pytest.approx(HEAD[:, -2000:], abs=1e-3)
    assert "damaged" in recording.notes[0]


def test_blocks_change_nothing_and_a_bad_cell_keeps_its_line(tmp_path, monkeypatch):
    path = csv_with(tmp_path, marker=held("L", '"R\n"', "L"))
    whole = read_recording(path)
    monkeypatch.setattr(encoding, "BLOCK_CHARS", 3001)
    assert read_recording(path).summary() == whole.summary()
    path = csv_with(tmp_path)
    path.write_text(path.read_text().replace("\n23.0,", "\n% a pause\n\n23.0,x"))
    with pytest.raises(UserError, match=f"line {23 * 128 + 4}, column 'C3"):
        read_recording(path)


def test_long_numbers_are_read_exactly(tmp_path):
    np.savetxt(tmp_path / "a.csv", HEAD.T, delimiter=",")
    assert np.array_equal(read_recording(tmp_path / "a.csv").data, HEAD)


def test_an_sd_log_has_signs_and_may_have_16_channels(tmp_path):
    counts = (HEAD[:, :50] / 0.02235174).round().astype(int)
    rows = [
        ",".join([f"{k:02X}", *(f"{c % 2**24:06X}" for c in row)]) for k, row in enumerate(counts.T)
    ]
    rows[10] += ",0010,FFF0,1F40"
    (tmp_path / "OBCI_02.TXT").write_text(
        "\n".join([*rows, "%Total time mS:", "000000C8"]) + "\0" * 999
    )
    assert read_recording(tmp_path / "OBCI_02.TXT").microvolts() == pytest.approx(
        HEAD[:, :50], abs=0.02
    )


def packed_zeros(start, gibibytes, bits):
    packer = zlib.compressobj(wbits=bits)
    first = packer.compress(start) + packer.flush(zlib.Z_FULL_FLUSH)
    block = packer.compress(bytes(2**24)) + packer.flush(zlib.Z_FULL_FLUSH)
    return first + block * (64 * gibibytes)


def huge_edf(path):
    raw_with().export(path, verbose="error")
    head = path.read_bytes()[:1024]
    path.write_bytes(head[:236] + b"-1      " + head[244:])
    with path.open("r+b") as file:
        file.truncate(17 * 2**30)


def huge_mat(path):
    body = packed_zeros(b"", 3, 15)
    path.write_bytes(
        b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(body)) + body
    )


TOO_LARGE = {
    "a.xdfz": (lambda path: path.write_bytes(packed_zeros(b"XDF:", 3, 31)), "50 times"),
    "a.fif.gz": (lambda path: path.write_bytes(packed_zeros(b"", 3, 31)), "50 times"),
    "a.set": (huge_mat, "50 times"),
    "a.edf": (huge_edf, "16 GiB"),
    "wide.csv": (lambda path: path.write_text("1.5," * 5_000_000 + "\n"), "a row per sample"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on memory")
@pytest.mark.slow
def test_too_large_a_file_is_refused_under_a_memory_cap(tmp_path):
    script = """
import resource, sys, psutil
from bci_online.recordings import read_recording
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 10**8,) * 2)
for path in sys.argv[1:]:
    try:
        read_recording(path)
    except ValueError as error:
        print(error)
"""
    for name, (make, _) in TOO_LARGE.items():
        make(tmp_path / name)
    said = subprocess.check_output(
        [sys.executable, "-c", script, *TOO_LARGE], cwd=tmp_path, text=True
    )
    for line, (_, expected) in zip(said.splitlines(), TOO_LARGE.values(), strict=True):
        assert expected in line


def test_a_class_column_that_is_empty_until_the_first_cue(tmp_path):
    recording = read_recording(csv_with(tmp_path, hand=held("", "left", "", "right", "", "left")))
    assert found(recording) == [(512, "left"), (1536, "right"), (2560, "left")]


def test_a_trial_counter_splits_a_class_that_is_held(tmp_path):
    path = csv_with(tmp_path, label=held("left", "right"), trial=held(*range(6)))
    trials = find_trials(read_recording(path), None, None)
    assert [(t.label, t.stop - t.start) for t in trials] == [("L", 512)] * 3 + [("R", 512)] * 3


def test_a_column_for_each_class(tmp_path):
    path = csv_with(tmp_path, left=held(0, 1, 0, 0), right=held(0, 0, 0, 1))
    assert found(read_recording(path)) == [(768, "left"), (2304, "right")]


def test_sensors_are_no_electrodes_and_strangers_are_named(tmp_path):
    sensors = dict(zip(["gx", "a_y", "roll", "Temp", "PPG1", "wobble"], HEAD, strict=False))
    recording = read_recording(csv_with(tmp_path, **sensors))
    assert recording.source.labels == ("C3", "C4", "wobble")
    assert any("has wobble beside its electrodes" in note for note in recording.notes)


def test_a_refusal_gives_the_warnings_of_its_file(tmp_path):
    recording = read_recording(csv_with(tmp_path), Overrides(unit="V"))
    with pytest.raises(UserError, match=r"(?s)No marker.*Warning: .*--unit uV"):
        make_dataset([recording], Cues())


def test_a_loose_cyton_is_not_taken_for_nanovolts(data):
    notes = read_recording(data / "formats/openbci/gui_v5_2024_8ch.txt").notes
    assert "amplifier's limits" in notes[0] and "--unit" not in notes[0]


@pytest.mark.parametrize("per_second", [1, 1000])
def test_eeg_that_is_stamped_in_milliseconds(tmp_path, per_second):
    writer = XdfWriter(tmp_path / "a.xdf")
    stamps = 1000 * (50 + np.arange(SAMPLES) / 128)
    writer.add_samples(writer.add_eeg_stream("eeg", SOURCE, True), HEAD, stamps)
    writer.add_text(writer.add_text_stream("cues"), "left", 52 * per_second)
    writer.close()
    recording = read_recording(tmp_path / "a.xdf")
    assert found(recording) == [(256, "left")] and not recording.notes


def test_a_stream_of_markers_that_counts_its_trials_first():
    rows = np.column_stack([np.arange(1, 13), [11, 12] * 6])
    series = MarkerReader("cues", [Column()] * 2, 0).read_all(rows, 5.0 * np.arange(12))
    assert [marker.text for marker in series.markers] == ["11", "12"] * 6
