"""Made-up troubles to put on real EEG, for the tests and the benchmarks.

Signals are `(channels, samples)` in microvolts.
"""

import numpy as np

from bci_online.sources.montage import position


def with_hum(signal, rate_hz, mains_hz, rms_uv=500.0, harmonic=0.0, seed=0):
    """Each channel gets a phase of its own, and 0.2 to 1 of `rms_uv`; the first gets all of it.

    `harmonic` is the size of the second harmonic, as a share of the hum.
    """
    random = np.random.default_rng(seed)
    sizes = np.sqrt(2) * rms_uv * np.r_[1, random.uniform(0.2, 1, len(signal) - 1)][:, None]
    angles = 2 * np.pi * mains_hz * np.arange(signal.shape[1]) / rate_hz
    angles = angles + random.uniform(0, 2 * np.pi, (len(signal), 1))
    return signal + sizes * (np.sin(angles) + harmonic * np.sin(2 * angles + 1))


def on_a_new_day(signal, channels, seed=0):
    """The cap sits further forward, and each electrode has another gain and noise of its own."""
    random = np.random.default_rng(seed)
    places = np.array([position(name) for name in channels])
    in_front = [np.linalg.norm(places - place - (0, 0.2), axis=1).argmin() for place in places]
    gains = random.uniform(0.7, 1.4, (len(signal), 1))
    noise = random.uniform(0, 8, (len(signal), 1)) * random.standard_normal(signal.shape)
    return gains * (0.6 * signal + 0.4 * signal[in_front]) + noise


def spliced(pieces, fade=16):
    """Pieces of signal, each without its offset, joined by a short fade."""
    rising = np.sin(np.linspace(0, np.pi / 2, fade))
    result = np.zeros((len(pieces[0]), fade))
    for piece in pieces:
        piece = piece - piece.mean(axis=1, keepdims=True)
        seam = result[:, -fade:] * rising[::-1] + piece[:, :fade] * rising
        result = np.hstack([result[:, :-fade], seam, piece[:, fade:]])
    return result


def doing(runs, label, seconds, random):
    """So many seconds of one class at 128 Hz, from trials drawn at random, without their cues."""
    trials = [
        run.signal[:, trial.start + 64 : trial.stop]
        for run in runs
        for trial in run.trials
        if trial.label == label and trial.stop - trial.start > 256
    ]
    order = np.concatenate([random.permutation(len(trials)) for _ in range(int(seconds))])
    return spliced([trials[k] for k in order[: int(seconds / 1.3) + 1]])[:, : round(128 * seconds)]


def commands(decisions):
    return np.array([decision.command for decision in decisions])


def same_moves(before, after):
    """The share of the moves among the commands `before` that are the same `after`."""
    return float(np.mean((before == after)[before != "STOP"]))


def in_packets(samples, share, packet, seed=0):
    """A mask of that share of the samples, in whole packets drawn at random."""
    packets = -(-samples // packet)
    chosen = np.random.default_rng(seed).permutation(packets) < round(share * packets)
    return chosen.repeat(packet)[:samples]


def sent_twice(mask, packet):
    """The order of the samples, when each packet in the mask comes again right after itself."""
    packets = np.split(np.arange(len(mask)), range(packet, len(mask), packet))
    return np.concatenate([np.tile(one, 1 + mask[one[0]]) for one in packets])
