"""How accuracy grows with a person's own trials, and whether mixing in `anyone` helps.

Each imagined run is held out in turn. The models learn from the first trials of the other runs,
and again from the last. Nobody is scored by a pool that holds them. It draws
docs/images/learning-curve.png.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import mne
import numpy as np
from common import FOUR, GRASP, HANDS, Person, for_each, people, percent, table
from matplotlib.figure import Figure
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from bci_online import Model, load_model
from bci_online.decoding.model import Wiring
from bci_online.decoding.recipes import make_recipe
from bci_online.evaluation.run_score import score_run
from bci_online.names import RATE_HZ, REST, SENSITIVITY, SENSORIMOTOR_16, scored_classes
from bci_online.steps import Array
from bci_online.training.datasets import load_dataset
from bci_online.training.fitting import fit_steps
from bci_online.training.many_people import PersonSummary, fit_ungated, summarise
from bci_online.training.runs import SKIP, Run
from models.rebuild import EXECUTED_FISTS, IMAGINED_FISTS, load_person, runs

SIZES = (10, 20, 30, 60)
POOL_TRIALS = 10  # `anyone` weighs as much as an own model of this many trials
OWN, ANYONE, MIXTURE, PEER = METHODS = ("Own model", "anyone", "Mixture", "pyRiemann")
TITLES = {
    HANDS: "The twelve: left or right",
    FOUR: "S001 to S003: left or right",
    GRASP: "OpenBCI users: grasp or rest",
}
PICTURE = Path(__file__).parents[1] / "docs/images/learning-curve.png"
Curve = dict[int, dict[str, float]]  # accuracies by size and method


def summary_of(person: Person) -> PersonSummary:
    return summarise(partial(load_person, person.files[0].parent))


def pool_for(person: Person, summaries: dict[str, PersonSummary]) -> Model:
    """`anyone`, learnt again without this person. A choice against rest needs its gate's scaling,
    so the OpenBCI users get the bundled model, which has never seen them."""
    if person.group == GRASP:
        return load_model("anyone")
    model = fit_ungated([summary for name, summary in summaries.items() if name != person.name])
    wiring = Wiring("any", model.channels, model.calibration, model.thresholds, None, {})
    return replace(model, wirings=[wiring]).narrowed(SENSORIMOTOR_16)


def runs_of(person: Person) -> tuple[list[Run], list[Run]]:
    """The imagined runs, and those of real movement that make up 60 trials for the twelve."""
    if person.group == GRASP:
        return person.dataset().runs, []
    folder = person.files[0].parent
    imagined = load_dataset(runs(folder, IMAGINED_FISTS), person.cues).runs
    if person.group == FOUR:
        return imagined, []
    return imagined, load_dataset(runs(folder, EXECUTED_FISTS[:2]), person.cues).runs


def stretches(some: list[Run], classes: Sequence[str], size: int) -> list[list[Run]]:
    """The signal of the first `size` trials of these classes, and that of the last."""
    places = [(run, k) for run in some for k, t in enumerate(run.trials) if t.label in classes]
    found = []
    for first in sorted({0, len(places) - size}) if len(places) >= size else ():
        by_run = defaultdict(list)
        for run, k in places[first : first + size]:
            by_run[run].append(k)
        lead = int(REST not in classes)  # the rest before the first trial
        found.append([run.part(max(ks[0] - lead, 0), ks[-1] + 1) for run, ks in by_run.items()])
    return found


def odds(model: Model, run: Run, directions: Sequence[str]) -> Array:
    """For each trial, the log odds of the second class, through the real decoder."""
    first, second = scored_classes(directions)
    answers = score_run(model, run, SENSITIVITY, directions).answers
    return np.array([answer.scores[second] - answer.scores[first] for answer in answers])


def epochs(some: list[Run], classes: Sequence[str]) -> tuple[list[Array], Array]:
    """0.5 to 4 s of each trial at 8-30 Hz, and whether it is of the second class."""
    X, y = [], []
    for run in some:
        signal = mne.filter.filter_data(run.signal, RATE_HZ, 8, 30, verbose="error")
        for trial in run.trials:
            if trial.label in classes and run.starts(trial, make_recipe().window):
                X.append(signal[:, trial.start + SKIP : trial.start + 4 * RATE_HZ])
                y.append(trial.label == classes[1])
    return X, np.array(y)


def peer_odds(learnt: list[Run], run: Run, classes: Sequence[str]) -> Array:
    """OAS covariance, tangent space and logistic regression, as in `accuracy.py`."""

    def covariances(X: list[Array]) -> Array:
        return np.concatenate([Covariances("oas").transform(x[None]) for x in X])

    X, y = epochs(learnt, classes)
    steps = make_pipeline(TangentSpace(), LogisticRegression()).fit(covariances(X), y)
    return steps.decision_function(covariances(epochs([run], classes)[0]))


def curve_of(person: Person, summaries: dict[str, PersonSummary]) -> Curve:
    directions = ("R",) if person.group == GRASP else ("L", "R")
    classes, pool = scored_classes(directions), pool_for(person, summaries)
    imagined, executed = runs_of(person)
    truths, choices = defaultdict(list), defaultdict(list)
    for held_out in imagined:
        others = [run for run in imagined if run is not held_out]
        truth, of_pool = epochs([held_out], classes)[1], odds(pool, held_out, directions)
        for size in SIZES:
            enough = stretches(others, classes, size) or stretches(others + executed, classes, size)
            for learnt in enough:
                own = odds(fit_steps(learnt, make_recipe()), held_out, directions)
                mixture = own + POOL_TRIALS / size * of_pool
                each = own, of_pool, mixture, peer_odds(learnt, held_out, classes)
                truths[size].append(truth)
                choices[size].append(np.column_stack(each) > 0)
    curve = {}
    for size in truths:
        truth = np.concatenate(truths[size])
        right = np.concatenate(choices[size]) == truth[:, None]
        balanced = (right[truth].mean(axis=0) + right[~truth].mean(axis=0)) / 2
        shares = balanced if REST in classes else right.mean(axis=0)
        curve[size] = dict(zip(METHODS, shares.tolist(), strict=True))
    return curve


def mean_and_error(shares: Sequence[float]) -> tuple[float, float]:
    """The standard error is over people."""
    return float(np.mean(shares)), float(np.std(shares, ddof=1) / np.sqrt(len(shares)))


def print_table(title: str, curves: list[Curve]) -> None:
    rows = []
    for size in curves[0]:
        each = [curve[size] for curve in curves]
        columns = [[shares[method] for shares in each] for method in METHODS]
        columns += [[s[MIXTURE] - s[rival] for s in each] for rival in (OWN, ANYONE, PEER)]
        rows.append([size, *(" ± ".join(map(percent, mean_and_error(c))) for c in columns)])
    leads = [f"Mixture less {rival}" for rival in (OWN, ANYONE, PEER)]
    table(f"{title}, % ± standard error over people", ["Trials", *METHODS, *leads], rows)


def draw(groups: dict[str, list[Curve]]) -> None:
    figure = Figure((11, 3.8), layout="constrained")
    panels = figure.subplots(1, len(groups), sharey=True)
    styles = zip(METHODS, "osD^", ("#0072B2", "#777777", "#D55E00", "#009E73"), strict=True)
    for k, (method, marker, colour) in enumerate(styles):
        for axes, curves in zip(panels, groups.values(), strict=True):
            sizes = np.array(list(curves[0]))
            points = [mean_and_error([curve[n][method] for curve in curves]) for n in sizes]
            means, errors = 100 * np.array(points).T
            beside = sizes + 0.8 * (k - 1.5)
            axes.errorbar(
                beside, means, errors, marker=marker, color=colour, elinewidth=0.7, label=method
            )
    for axes, title in zip(panels, groups, strict=True):
        axes.axhline(50, color="black", linestyle=":", linewidth=0.8)
        axes.set(title=title, xlabel="The person's own trials", xticks=SIZES, xlim=(5, 65))
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Trials right, % ± standard error")
    panels[0].legend(frameon=False, loc="upper left")
    figure.savefig(PICTURE, dpi=100)


def main() -> None:
    everyone = people()
    pooled = [person for person in everyone if person.group == HANDS]
    summaries = dict(zip((p.name for p in pooled), for_each(summary_of, pooled), strict=True))
    groups = {}
    for group, title in TITLES.items():
        some = [person for person in everyone if person.group == group]
        groups[title] = for_each(partial(curve_of, summaries=summaries), some)
        print_table(title, groups[title])
    draw(groups)


if __name__ == "__main__":
    main()
