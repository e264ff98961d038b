"""The four-target task on all twenty people, by the simulated pilot, on held-out runs.

Name schemes to play only those, as in `python benchmarks/task.py scan weigh`.
"""

import argparse
from dataclasses import dataclass
from functools import partial

from common import GROUPS, Person, for_each, people, table

from bci_online.control import SCHEMES
from bci_online.decoding.recipes import make_recipe
from bci_online.evaluation.four_targets import mean_task_score, playable, task_scores
from bci_online.evaluation.score import TaskScore
from bci_online.evaluation.tables import feel_cells
from bci_online.evaluation.trainer import Trainer

ROUNDS = 24
GOOD = 0.8
MEASURES = [
    *("Right, %", "Wrong, %", "Seconds a round", "False moves a minute"),
    *("Seconds to start", "Seconds to stop", "Bits a minute"),
]


@dataclass(frozen=True)
class Played:
    person: Person
    task: dict[str, TaskScore]
    recommended: str


def play(person: Person, schemes: list[str], classifier: str) -> Played:
    evaluation = Trainer(person.dataset(), make_recipe(classifier=classifier)).evaluate()
    possible = playable(evaluation.runs[0].model, evaluation.directions)
    wanted = [name for name in possible if name in schemes]
    task = task_scores(evaluation, ROUNDS, wanted) if wanted else {}
    return Played(person, task, evaluation.score().scheme)


def cells(score: TaskScore) -> list[str]:
    whole = [f"{value:.0f}" for value in (100 * score.right, 100 * score.wrong, score.seconds)]
    return [*whole, *feel_cells(score)]


def by_person(everyone: list[Played], scheme: str) -> None:
    rows = [
        [one.person.name, *cells(score), " / ".join(cells(score.shuffled)), one.recommended]
        for one in everyone
        if (score := one.task.get(scheme))
    ]
    table(f"By person, under {scheme}", ["Person", *MEASURES, "Shuffled", "Recommended"], rows)


def means(everyone: list[Played], schemes: list[str]) -> None:
    rows = []
    for group in ("All", *GROUPS):
        tasks = [one.task for one in everyone if group in (one.person.group, "All")]
        for scheme in (name for name in schemes if all(name in task for task in tasks)):
            scores = [task[scheme] for task in tasks]
            mean = mean_task_score(scores)
            good = f"{sum(score.right >= GOOD for score in scores)} of {len(scores)}"
            rows.append([group, scheme, *cells(mean), good])
            rows.append(["", f"{scheme}, shuffled", *cells(mean.shuffled), ""])
    table(f"Means, {ROUNDS} rounds each", ["People", "Scheme", *MEASURES, "People at 80 %"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("schemes", nargs="*", default=list(SCHEMES))
    parser.add_argument("--classifier", default="elm")
    chosen = parser.parse_args()
    work = partial(play, schemes=chosen.schemes, classifier=chosen.classifier)
    everyone = for_each(work, people())
    for scheme in chosen.schemes:
        by_person(everyone, scheme)
    means(everyone, chosen.schemes)


if __name__ == "__main__":
    main()
