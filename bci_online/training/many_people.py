"""A model of many people, which needs no calibration and takes any headset with C3 and C4.

Each person is re-centred on their own head, under each of several wirings, and all of it goes into
one ELM. Every gate comes from people whom the classifier has not seen.

Only the power over the motor cortex is classified. Elsewhere, a cue at one side of a screen gives
the class away through the eyes and through attention, and a live user has no such cue.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bci_online.classifiers import TwoPartELMClassifier
from bci_online.decoding.baseline import typical_covariance
from bci_online.decoding.model import NO_THRESHOLDS, Model, Scaling, TrainingFile, Wiring
from bci_online.decoding.recipes import Recipe
from bci_online.dsp import quality
from bci_online.dsp.covariance import log_mean
from bci_online.features import SitePowerFeatures, Whitener
from bci_online.names import RATE_HZ, REST
from bci_online.sources.montage import PRESETS, nearest_motor_cortex, over_motor_cortex
from bci_online.steps import Array
from bci_online.training.examples import MIRRORED, examples_of, followed
from bci_online.training.gate_setting import MANY_PEOPLE, HeldOut, truth_at, with_gate
from bci_online.training.runs import STRIDE, Run

RECIPE = Recipe("many people", ("site-power",))
CLASSES = ("L", "R", REST)
WIRINGS = {
    **{name: PRESETS[name] for name in ("sensorimotor-16", "cyton", "cyton-daisy", "unicorn")},
    "C3 and C4": "C3,C4",
    "C3, Cz and C4": "C3,Cz,C4",
    "10-20": "Fp1,Fp2,F7,F3,Fz,F4,F8,T7,C3,Cz,C4,T8,P7,P3,Pz,P4,P8,O1,O2",
}
FULL_CAP = "full cap"
MOST_CHANNELS = 24  # more are slower, and each is one more that a blink or a muscle can spoil
MAX_ROWS = 40_000  # per fit; windows and wirings overlap, so more add little
INNER_GROUPS = 3
LIMIT_PERCENTILE = 90  # of people's own quality limits


@dataclass(frozen=True)
class Person:
    """Runs with the same channels. Real movement teaches too, but only imagery is scored."""

    imagined: Sequence[Run]
    executed: Sequence[Run] = ()


@dataclass(frozen=True)
class _Strides:
    """A run's features at every stride, under one wiring."""

    values: Array
    truth: Array
    shares: Array


@dataclass(frozen=True)
class PersonSummary:
    """What is kept of a person, so that their signal need not stay in memory."""

    channels: tuple[str, ...]
    files: list[TrainingFile]
    X: Array
    y: Array
    trials: Array
    strides: dict[str, list[_Strides]]  # by wiring
    limits: Array
    covariance: Array
    reference: Array


def _wirings(sites: Sequence[str]) -> dict[str, list[str]]:
    """In the order of `sites`."""
    named = {name: text.split(",") for name, text in WIRINGS.items()}
    named[FULL_CAP] = nearest_motor_cortex(sites, MOST_CHANNELS)
    possible = {name: wanted for name, wanted in named.items() if set(wanted) <= set(sites)}
    return {name: [site for site in sites if site in wanted] for name, wanted in possible.items()}


def wired(run: Run, channels: Sequence[str]) -> Run:
    """The run as a headset with these electrodes would have recorded it."""
    rows = [run.channels.index(name) for name in channels]
    return replace(run, channels=tuple(channels), signal=run.signal[rows])


def summarise(load: Callable[[], Person]) -> PersonSummary:
    """Load a person, and work out their features under every wiring."""
    person, window = load(), RECIPE.window
    runs = [*person.imagined, *person.executed]
    sites, X, y, trials = runs[0].channels, [], [], []
    strides: dict[str, list[_Strides]] = {}
    for name, channels in _wirings(sites).items():
        steps = [Whitener(), SitePowerFeatures(over_motor_cortex(sites), channels)]
        for number, whole in enumerate(runs):
            run = wired(whole, channels)
            examples, seen = examples_of(run, window), followed(run, window, steps)
            X += [seen.values[::2], seen.mirrored[::2]]
            labels = examples.labels[::2].tolist()
            y += labels + [MIRRORED.get(label, label) for label in labels]
            trials += 2 * [1000 * number + examples.trials[::2]]
            if whole in person.imagined:
                truth = truth_at(run, seen.ends, window, CLASSES)
                strides.setdefault(name, []).append(
                    _Strides(seen.stride_values, truth, seen.shares)
                )
    measures = np.concatenate([examples_of(run, window).measures for run in runs])
    working = quality.all_working(measures)
    some = np.nan_to_num(runs[0].windows(examples_of(runs[0], window).starts[::3].tolist(), window))
    finite = np.isfinite(np.concatenate(X)).all(axis=1)
    return PersonSummary(
        sites,
        [{"name": run.name, "fingerprint": run.fingerprint} for run in runs],
        np.concatenate(X)[finite],
        np.array(y)[finite],
        np.concatenate(trials)[finite],
        strides,
        quality.learn_limits(measures[working]),
        typical_covariance(some),
        Whitener().fit(some).reference_,
    )


def fit_ungated(people: Sequence[PersonSummary]) -> Model:
    """A model whose probabilities are not yet scaled, and which has no wirings yet."""
    X, y = np.concatenate([p.X for p in people]), np.concatenate([p.y for p in people])
    trials = np.concatenate([10**6 * k + person.trials for k, person in enumerate(people)])
    rows = np.random.default_rng(0).permutation(len(y))[:MAX_ROWS]
    sites = people[0].channels
    classifier = TwoPartELMClassifier(penalty=60.0, rest_penalty=60.0)
    steps = [
        Whitener().centred_on(log_mean(np.array([p.reference for p in people])), 0.0),
        SitePowerFeatures(over_motor_cortex(sites), sites),
        classifier.fit(X[rows], y[rows], groups=trials[rows]),
    ]
    return Model(
        RECIPE.description(),
        sites,
        RECIPE.window,
        steps,
        np.percentile([person.limits for person in people], LIMIT_PERCENTILE, axis=0),
        log_mean(np.array([person.covariance for person in people])),
        gains=np.ones(len(sites)),
        calibration=np.array(Scaling()),
        thresholds=NO_THRESHOLDS,
    )


def fit_many(people: Sequence[PersonSummary]) -> Model:
    """The model, with a gate for each wiring, and as yet no score."""
    model = fit_ungated(people)
    unseen: dict[str, list[HeldOut]] = {}
    for k in range(INNER_GROUPS):
        inner = fit_ungated([p for place, p in enumerate(people) if place % INNER_GROUPS != k])
        for person in people[k::INNER_GROUPS]:
            for name, runs in person.strides.items():
                for run in runs:
                    votes = inner.votes_from(-1, run.values.astype(float))
                    held_out = HeldOut(votes, run.truth, STRIDE / RATE_HZ, run.shares)
                    unseen.setdefault(name, []).append(held_out)
    wirings = []
    for name, channels in _wirings(model.channels).items():
        gated = with_gate(model, unseen[name], MANY_PEOPLE)
        wiring = Wiring(
            name,
            channels,
            calibration=gated.calibration,
            thresholds=gated.thresholds,
            rest_level=gated.rest_level,
            score={},
            switch_thresholds=gated.switch_thresholds,
        )
        wirings.append(wiring)
    return replace(gated, wirings=wirings)  # the last is the full cap's
