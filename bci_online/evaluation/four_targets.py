"""The four-target task, played through the real decoder by a simulated pilot."""

from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from bci_online.control import schemes_for
from bci_online.decoding.decoder import Decoder
from bci_online.decoding.model import Model
from bci_online.decoding.recentring import SETTLED_S
from bci_online.errors import UserError
from bci_online.evaluation.arena import BREAK_S, STEPS, Attempt, TargetRound
from bci_online.evaluation.run_score import decoder_for
from bci_online.evaluation.score import TaskScore
from bci_online.evaluation.scoring import Evaluation
from bci_online.evaluation.trial_head import TrialHead, shuffled
from bci_online.names import DIRECTIONS, RATE_HZ, REST, Command, Direction
from bci_online.progress import track
from bci_online.training.runs import Run
from bci_online.ways.way import Steering

REACTION_S = 0.5
CAVEAT = (
    "A simulated pilot played these from held-out trials. It does not learn, as a person would, "
    "and it plays the same few trials again and again."
)


class Pilot:
    """Wishes for the direction that brings it nearest, and imagines what its scheme asks for."""

    def __init__(self, decoder: Decoder, head: TrialHead, seed: int) -> None:
        self._decoder, self._head, self._random = decoder, head, np.random.default_rng(seed)
        self._hop_s = decoder.hop / RATE_HZ
        self._meant = deque([REST] * round(REACTION_S / self._hop_s))

    def rest(self, seconds: float) -> None:
        for _ in range(round(seconds / self._hop_s)):
            self._hop([])

    def play(self, asked: Direction) -> Attempt:
        played = TargetRound(asked)
        while True:
            command = self._hop(self._decoder.scheme.imagery_for(played.wish()))
            if attempt := played.advance(command, self._hop_s):
                return attempt

    def _hop(self, imageries: Sequence[str]) -> Command:
        imageries = [name for name in imageries if name in self._head.trials] or [REST]
        going_on = self._meant[-1] in imageries
        self._meant.append(self._meant[-1] if going_on else str(self._random.choice(imageries)))
        self._head.imagining = self._meant.popleft()
        return self._decoder.push(self._head.take(self._decoder.hop))[-1].command


def play(
    model: Model, runs: Sequence[Run], scheme: str, targets: Sequence[int], sensitivity: float
) -> list[Attempt]:
    """A round for each of `targets`, which count round the directions. `runs` are held out."""
    decoder = decoder_for(model, runs[0], Steering(scheme, sensitivity))
    pilot, rounds = Pilot(decoder, TrialHead(runs, targets[0]), targets[0]), []
    pilot.rest(SETTLED_S - BREAK_S)  # as the page asks of a person
    for target in targets:
        pilot.rest(BREAK_S)
        rounds.append(pilot.play(list(STEPS)[target % len(STEPS)]))
    return rounds


def playable(model: Model, directions: Sequence[str]) -> list[str]:
    """The schemes that reach all four targets with a model, and trials of these directions."""
    schemes = schemes_for([name for name in model.classes if name in (*directions, REST)])
    return [name for name in schemes if name != "direct" or len(directions) == len(DIRECTIONS)]


def task_scores(evaluation: Evaluation, rounds: int) -> dict[str, TaskScore]:
    """By scheme, over `rounds` that are shared out among the folds. Empty without rest trials."""
    folds = [(fold[0].model, [score.run for score in fold]) for fold in evaluation.folds]
    if evaluation.one_model:  # so every file is unseen
        folds = [(folds[0][0], [score.run for score in evaluation.runs])]
    shares = [part.tolist() for part in np.array_split(np.arange(rounds), len(folds))]
    scores: dict[str, TaskScore] = {}
    for scheme in track(playable(folds[0][0], evaluation.directions), "Playing four targets"):
        real: list[Attempt] = []
        lucky: list[Attempt] = []
        for seed, ((model, runs), targets) in enumerate(zip(folds, shares, strict=True)):
            if targets and _has_rest(runs) and _has_rest(dealt := shuffled(runs, seed)):
                real += play(model, runs, scheme, targets, evaluation.sensitivity)
                lucky += play(model, dealt, scheme, targets, evaluation.sensitivity)
        if real:
            scores[scheme] = replace(_tally(real), shuffled=_tally(lucky))
    return scores


def _has_rest(runs: Sequence[Run]) -> bool:
    try:
        TrialHead(runs)
    except UserError:
        return False
    return True


def _tally(rounds: Sequence[Attempt]) -> TaskScore:
    counts = Counter(played.outcome for played in rounds)
    return TaskScore(
        rounds=len(rounds),
        right=counts["right"] / len(rounds),
        wrong=counts["wrong"] / len(rounds),
        timed_out=counts["timed_out"] / len(rounds),
        seconds=fmean(played.seconds for played in rounds),
    )


def mean_task_score(scores: Sequence[TaskScore]) -> TaskScore:
    """With each person counting equally."""
    shuffled = [score.shuffled for score in scores if score.shuffled]
    return TaskScore(
        rounds=round(fmean(score.rounds for score in scores)),
        right=fmean(score.right for score in scores),
        wrong=fmean(score.wrong for score in scores),
        timed_out=fmean(score.timed_out for score in scores),
        seconds=fmean(score.seconds for score in scores),
        shuffled=mean_task_score(shuffled) if shuffled else None,
    )
