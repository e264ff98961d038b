from dataclasses import replace

import pytest

from bci_online import UserError
from bci_online.evaluation.unseen_people import train_many
from bci_online.recordings.synthetic import synthetic_recording
from bci_online.training.datasets import Cues, make_dataset
from bci_online.training.many_people import Person

SWAPPED = {"L": "R", "R": "L", "rest": "rest"}


def person(seed, swapped=False):
    cues = Cues(channels="C3,Cz,C4", directions="L,R")
    run = make_dataset([synthetic_recording(3, seed)], cues).runs[0]
    trials = [replace(t, label=SWAPPED[t.label]) if swapped else t for t in run.trials]
    return lambda: Person([replace(run, trials=trials)])


@pytest.mark.slow
def test_each_person_is_scored_by_a_model_of_the_others():
    people = {f"synthetic-{k}": person(k, swapped=k == 0) for k in range(6)}
    model = train_many(people, "credit")
    odd_one_out, *others = model.score["people"].values()
    assert odd_one_out < 0.2 and min(others) > 0.8
    assert [wiring.name for wiring in model.wirings] == ["C3 and C4", "C3, Cz and C4", "full cap"]


def test_too_few_people():
    with pytest.raises(UserError, match="4 people or more"):
        train_many({"a": person(0)}, "credit")
