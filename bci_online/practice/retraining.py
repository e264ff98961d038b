"""After a round: score it with the model in use, train a challenger, and keep the better one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from bci_online.decoding.model import Model
from bci_online.decoding.model_file import save_model
from bci_online.decoding.recipes import make_recipe
from bci_online.errors import UserError, listing
from bci_online.evaluation.run_score import score_run
from bci_online.evaluation.trainer import Trainer
from bci_online.evaluation.verdict import percent
from bci_online.names import SENSITIVITY
from bci_online.practice import review
from bci_online.practice.folders import ProfileFolder
from bci_online.practice.profile import Profile, Round, Tally
from bci_online.recordings import Recording, read_recording
from bci_online.sources.montage import among, spelling_key
from bci_online.training.datasets import Cues, make_dataset, working_channels
from bci_online.training.folds import Fold, joined

MOST_ROUNDS = 10  # the newest; people change as they learn, and it keeps the wait short
MOST_FOLDS = 4
LONGEST_CUE_S = 10  # a trial ends at the next marker


@dataclass(frozen=True)
class Training:
    """How a challenger did, and whether it should take over."""

    overall: Tally
    better: bool
    lines: list[str]


def _dealt(folds: list[Fold]) -> list[Fold]:
    """At most `MOST_FOLDS`, dealt out in turn like cards."""
    count = min(len(folds), MOST_FOLDS)
    return [joined(folds[k::count]) for k in range(count)]


def reviewed(
    folder: ProfileFolder, played: Round, model: Model | None, without: Sequence[str] = ()
) -> Round:
    """The round with its rhythms, and with its score by a model that has not seen it."""
    recording, cues = read_recording(folder.path / played.file), Cues(trial_s=LONGEST_CUE_S)
    source, is_seen = recording.source, model and recording.fingerprint() in model.fingerprints
    # Their noise must not even switch the hum filter on for the others.
    recording.data[list(compress(source.columns, among(source.labels, without)))] = 0
    changes = review.power_changes(make_dataset([recording], cues).runs[0], without)
    played = played.model_copy(update={"power_changes": changes, "pending": False})
    if model is None or is_seen:
        return played
    model = model.for_source(source, without)
    run = make_dataset([recording], cues, model).runs[0]
    score = review.tally([score_run(model, run, SENSITIVITY, without=without)])
    knew = {*played.imageries} <= {*model.directions}
    return played.model_copy(
        update={"scored_by": model.name, "score": score, "knew_imageries": knew}
    )


def train_challenger(folder: ProfileFolder, profile: Profile, in_use: Model | None) -> Training:
    """Save a model of the newest rounds as the challenger, and say whether it is the better."""
    recordings, channels, lines = _usable_rounds(folder, profile)
    dataset = make_dataset(recordings, Cues(None, channels, profile.imageries, LONGEST_CUE_S))
    trainer = Trainer(dataset, make_recipe(), channels_chosen=True)
    trainer.folds = _dealt(trainer.folds)
    evaluation = trainer.evaluate()
    challenger = trainer.train(evaluation)
    by_round = {
        name: review.tally([s for s in evaluation.runs if s.run.name == name]).accuracy
        for name in dict.fromkeys(score.run.name for score in evaluation.runs if score.run.trials)
    }
    overall = review.tally(evaluation.runs)
    score = challenger.score | {"by_round": by_round, "against_rest": overall.against_rest}
    save_model(replace(challenger, score=score), folder.challenger_file, overwrite=True)
    better, line = _compare(score, profile, in_use)
    return Training(overall, better, [line, *lines])


def _usable_rounds(
    folder: ProfileFolder, profile: Profile
) -> tuple[list[Recording], list[str], list[str]]:
    """The recordings to learn from, the newest one's good channels, and what was left out."""
    *earlier, newest = [r for r in profile.rounds if {*r.imageries} & {*profile.imageries}]
    last = read_recording(folder.path / newest.file)
    channels, lines = working_channels(last, profile.without)
    recordings, unusable = [], []
    for played in earlier[-(MOST_ROUNDS - 1) :]:
        try:
            recording = read_recording(folder.path / played.file)
        except UserError:
            unusable.append(played.file)
            continue
        if {*map(spelling_key, channels)} <= {*map(spelling_key, recording.source.labels)}:
            recordings.append(recording)
        else:
            unusable.append(played.file)
    if unusable:
        lines.append(
            f"Not learnt from, for being unreadable or wired otherwise: {listing(unusable)}."
        )
    return [*recordings, last], channels, lines


def _compare(score: dict[str, Any], profile: Profile, in_use: Model | None) -> tuple[bool, str]:
    """On the same rounds, each scored by a model that had not seen it.

    Models of different imageries can only be compared on telling imagery from rest.
    """
    newest = profile.rounds[-1].score
    if in_use is None or newest is None:
        return True, "Your first model is now in use."
    if list(in_use.directions) == profile.imageries:
        ours, measure = score["by_round"], "of held-out trials right"
        theirs = {r.file: r.score.accuracy for r in profile.rounds if r.score and r.knew_imageries}
        theirs |= in_use.score.get("by_round", {})
        shared = [file for file in ours if file in theirs]
        new, old = (float(np.mean([scores[file] for file in shared])) for scores in (ours, theirs))
    else:
        new, old = score["against_rest"], in_use.score.get("against_rest", newest.against_rest)
        measure = "in telling imagery from rest"
    figures = f"{percent(new)} against {percent(old)} {measure}"
    if percent(new) == percent(old):
        figures = f"both have about {percent(new)} {measure}"
    if new >= old:
        return True, f"The retrained model is now in use: {figures}."
    verdict = "did no better" if percent(new) == percent(old) else "did worse"
    return False, f"The retrained model {verdict} ({figures}), so {in_use.name!r} stays in use."
