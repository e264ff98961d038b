"""Random steps against a plain account of what each person has chosen, and of the holds.

After every step: no device has moved during a hold, nobody has another's settings, and what is
saved is what applies. At every restart, the recording decodes to the commands that were sent.
"""

import random
from contextlib import nullcontext
from copy import deepcopy
from dataclasses import dataclass, field

import pytest

from bci_online.journal.playback import Playback
from bci_online.names import SENSORIMOTOR_16
from bci_online.service.tasks import alpha_check
from tests.helpers import Sender, slow, udp_listener, wait_for

OWN_NAMES = list(SENSORIMOTOR_16)
SWAPPED = [{"C3": "C4", "C4": "C3"}.get(name, name) for name in OWN_NAMES]
TASKS = {"alpha-check": "alpha_check", "baseline": "baseline", "practice": "practice"}


@dataclass
class Chosen:
    stream: str
    names: dict = field(default_factory=dict)  # by stream
    without: list = field(default_factory=list)
    model: str | None = None
    scheme: str | None = None
    sensitivity: float | None = None


class Machine:
    def __init__(self, seed, serve, full_disk, model, streams, output, folder):
        self.random, self.serve, self.full_disk = random.Random(seed), serve, full_disk
        self.model, self.streams, self.output, self.folder = model, streams, output, folder
        self.people, self.guest_names = {}, {}
        self.made = self.starts = self.moves = self.stops_in_holds = 0
        self.start(None)

    @property
    def chosen(self):
        return self.people[self.who] if self.who else self.guest

    def start(self, who):
        self.starts += 1
        self.who, self.holds, self.task = who, set(), None
        self.guest = Chosen(self.streams[0], self.guest_names)
        self.record, self.sent, self.held_from = self.folder / f"{self.starts}.xdf", [], None
        given = {"outputs": [self.output], "record": self.record, "profile": who}
        self.rig = self.serve(
            None if who else self.model, None if who else self.streams[0], **given
        )
        self.usual_model = "anyone" if who else self.model.name
        output = self.rig.service.publisher.outputs[0]
        offer = output.offer
        output.offer = lambda command: (self.sent.append(command), offer(command))

    def stop(self):
        self.rig.__exit__()
        self.look_at_the_device()
        self.moves += sum(command != "STOP" for command in self.sent)
        playback = Playback(self.record)
        assert list(playback.decisions())[-1].seq == self.rig.service.publisher.last.seq
        assert playback.notes == []

    def change(self, method, path, needs_quiet=True, **body):
        """Whether it was taken. One write in six fails, and then nothing may have changed."""
        is_full = self.random.random() < 1 / 6
        with self.full_disk() if is_full else nullcontext():
            answer = self.rig.ask(method, path, **body)
        if self.task and needs_quiet:
            assert "is under way" in answer.json()["detail"]
        elif answer.status_code != 200:
            assert is_full and "No space left" in answer.json()["detail"], answer.text
        return answer.status_code == 200

    def hold(self, reason):
        self.holds.add(reason)
        self.held_from = len(self.sent) if self.held_from is None else self.held_from

    def look_at_the_device(self):
        if self.held_from is not None:
            assert set(self.sent[self.held_from :]) <= {"STOP"}
            self.stops_in_holds += len(self.sent) - self.held_from
            self.held_from = len(self.sent)

    def become(self, who):
        self.guest, self.who = Chosen(self.chosen.stream, self.guest_names), who
        self.hold("person")

    def step_pause(self):
        self.rig.do("POST", "pause")
        self.hold("user")

    def step_resume(self):
        self.look_at_the_device()
        self.rig.do("POST", "resume")
        self.holds &= {"task"}
        self.held_from = self.held_from if self.holds else None

    def step_drive(self):
        self.step_resume()
        self.rig.after_decisions(24)

    def step_sensitivity(self):
        value = self.random.choice([0.05, 0.2, 0.3, 0.4])
        if self.change("PUT", "sensitivity", False, sensitivity=value):
            self.chosen.sensitivity = value

    def step_scheme(self):
        name = self.random.choice(["direct", "scan", "turn-go", "weigh"])
        if self.change("PUT", "scheme", False, scheme=name):
            self.chosen.scheme = name

    def step_model(self):
        name = self.random.choice(["synthetic-elm", "anyone"])
        if self.change("PUT", "model", name=name):
            self.chosen.model = name

    def step_electrodes(self):
        without = self.random.choice([[], ["Pz"], ["P3", "P4"]])
        if self.change("PUT", "electrodes", without=without):
            self.chosen.without = without

    def step_stream(self):
        stream, names = self.random.choice(self.streams), self.random.choice([None, [], SWAPPED])
        said = {} if names is None else {"channel_names": ",".join(names)}
        wait_for(lambda: self.rig.service.acquisition.find(stream))
        if self.change("PUT", "stream", stream=stream, **said):
            self.chosen.stream = stream
            if names is not None:
                self.chosen.names[stream] = names

    def step_new_profile(self):
        self.made += 1
        name, stream = f"Person {self.made}", self.chosen.stream
        if self.change("POST", "profiles", name=name):
            names = self.guest_names | {stream: self.chosen.names.get(stream)}
            self.people[name] = Chosen(stream, names) if self.who else deepcopy(self.guest)
            self.become(name)

    def step_open(self):
        if self.people and (name := self.random.choice(list(self.people))) != self.who:
            wait_for(lambda: self.rig.service.acquisition.find(self.people[name].stream))
            if self.change("PUT", "profile", name=name):
                if not self.who and self.guest.scheme:
                    self.people[name].scheme = self.guest.scheme
                self.become(name)

    def step_close(self):
        if self.who and self.change("DELETE", "profile"):
            self.become(None)

    def step_task(self):
        path = self.random.choice(list(TASKS))
        if path == "practice" and not self.who:
            return
        if path == "baseline" and not self.rig.status()["model"]:
            return
        if self.change("POST", path, **({"seconds": 300} if path == "baseline" else {})):
            self.task = path
            self.hold("task")
            if self.random.random() < 0.5:
                self.step_abort()

    def step_abort(self):
        if self.task:
            self.rig.do("POST", f"{self.task}/abort")
            self.rig.until(lambda status: status[TASKS[self.task]]["state"] == "aborted")
            self.task, self.holds = None, self.holds - {"task"} | {"after_task"}

    def step_restart(self):
        self.stop()
        self.start(self.random.choice([None, *self.people]))

    def check(self):
        rig, chosen = self.rig, self.chosen
        assert rig.reading(chosen.stream) == (chosen.names.get(chosen.stream) or OWN_NAMES)
        status = rig.status()
        assert (status["profile"] or {}).get("name") == self.who
        assert status["without"] == chosen.without
        assert status["sensitivity"] == (chosen.sensitivity or 0.1)
        usual_model = self.usual_model if self.who or self.usual_model != "anyone" else None
        assert (status["model"] or {}).get("name") == (chosen.model or usual_model)
        recommended = status["model"]["recommended_scheme"] if self.who else None
        assert status["scheme"] == (chosen.scheme or recommended or "direct")
        if status["model"]:
            decoder = wait_for(lambda: rig.service.live.decoder)
            assert decoder.scheme.name == status["scheme"]
            rig.after_decisions(2)
        assert {hold["reason"] for hold in status["holds"]} == self.holds
        self.look_at_the_device()
        for name, theirs in self.people.items():
            stored = rig.stored(name)
            saved = [stored[key] for key in ("stream", "without", "model", "scheme", "sensitivity")]
            assert saved == [value for key, value in vars(theirs).items() if key != "names"]
            names = stored["wiring"]["channel_names"]
            assert names == (",".join(theirs.names.get(theirs.stream) or []) or None)


@pytest.mark.parametrize(("seed", "steps"), [(0, 40), slow(1, 250), slow(2, 250), slow(3, 250)])
def test_random_steps(keep, serve, full_disk, model, tmp_path, monkeypatch, seed, steps):
    monkeypatch.setattr(alpha_check, "CHECK_S", 3600)  # so that only an abort ends a task
    streams = [keep(Sender(speed=4)).name for _ in range(2)]
    output = f"udp://127.0.0.1:{keep(udp_listener())[0]}"
    machine = Machine(seed, serve, full_disk, model, streams, output, tmp_path)
    kinds = [name for name in dir(Machine) if name.startswith("step_")]
    machine.check(), machine.step_drive()
    for _ in range(steps):
        kind = machine.random.choice(kinds)
        print(kind)
        if kind != "step_drive" or machine.rig.status()["model"]:
            getattr(machine, kind)()
        machine.check()
    machine.stop()
    assert machine.moves > 0 and machine.stops_in_holds > 20 and machine.people
