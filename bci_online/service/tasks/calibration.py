"""A calibration: one cued recording without feedback, and the model that is trained on it."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path

from bci_online.decoding.model import Model
from bci_online.decoding.model_file import load_model
from bci_online.decoding.recipes import make_recipe
from bci_online.errors import UserError, enumerated, listing
from bci_online.names import DIRECTIONS, WORDS
from bci_online.recordings import read_recording
from bci_online.service.schemas import CalibrationPlan, TaskStatus
from bci_online.service.store import Store
from bci_online.service.tasks.cueing import CuedTask, Stage
from bci_online.service.tasks.training_process import TrainingJob
from bci_online.sources.montage import match_channels, spelling_key, tidy
from bci_online.sources.source import Source

log = logging.getLogger(__name__)

CALIBRATION = "calibration"


def completed_plan(plan: CalibrationPlan, store: Store, without: Sequence[str]) -> CalibrationPlan:
    """With the electrodes that are left out, and the directions of what it adds to."""
    store.check_recordings(plan.add_to)
    plan = plan.model_copy(update={"without": plan.without or list(without)}, deep=True)
    if not plan.add_to:
        return plan
    cues = {
        marker.text for marker in read_recording(store.folder / f"{plan.add_to[0]}.xdf").markers
    }
    earlier = [name for name in DIRECTIONS if name in cues]
    if not earlier:
        raise UserError(f"{plan.add_to[0]!r} holds no trials to add to. Start a new calibration.")
    if "directions" in plan.model_fields_set and plan.directions != set(earlier):
        words = enumerated([WORDS[name] for name in earlier], "and")
        raise UserError(
            f"{plan.add_to[0]!r} has trials of {words}. To add to it, use the same directions. "
            "For others, start a new calibration."
        )
    return plan.model_copy(update={"directions": set(earlier)})


def calibration(
    plan: CalibrationPlan, path: Path, stage: Stage, use_model: Callable[[Model], None]
) -> CuedTask:
    """The task that saves a model as `path`, with its recording beside it."""
    learn = learner(plan, path, use_model)
    task = CuedTask(CALIBRATION, plan, path.with_suffix(".xdf"), stage, learn)
    _check(plan, path.parent, task.source)
    return task


def learner(
    plan: CalibrationPlan, path: Path, use_model: Callable[[Model], None]
) -> Callable[[CuedTask], TaskStatus]:
    """What follows the cues. A model that is no better than chance replaces no other."""

    def learn(task: CuedTask) -> TaskStatus:
        for _ in task.train(TrainingJob(recording=task.recording, plan=plan, out=path)):
            pass
        model = load_model(path)
        usable, in_use = model.score["better_than_chance"], task.live.model
        outcome = "and now in use"
        if in_use and not usable:
            outcome = f"but {in_use.name!r} stays in use"
        else:
            use_model(model)
        log.info(f"Saved the model as {path}.")
        return TaskStatus(
            state="done",
            message=f"Saved as {path}, {outcome}.",
            progress=1,
            model=model.name,
            verdict=model.score["verdict"],
            usable=usable,
            recordings=[*plan.add_to, model.name],
        )

    return learn


def _check(plan: CalibrationPlan, folder: Path, source: Source) -> None:
    """Before the person has sat through it."""
    recipe = make_recipe(plan.recipe, classifier=plan.classifier)
    if plan.cue_s < recipe.window_s:
        raise UserError(
            f"cue_s is {plan.cue_s:g}, but {recipe.name!r} needs {recipe.window_s:g} s."
        )
    match_channels(plan.channels or [], source.labels, source.title)
    for name in plan.add_to:
        labels = read_recording(folder / f"{name}.xdf").source.labels
        then = {*map(spelling_key, labels)}
        needed = {*map(spelling_key, plan.channels or source.labels)}
        if not needed - {*map(spelling_key, plan.without)} <= then:
            raise UserError(
                f"{name!r} was recorded with {listing(map(tidy, labels), 16)}, and this headset "
                f"has {listing(map(tidy, source.labels), 16)}. Wire it as it was, or start a new "
                "calibration."
            )
