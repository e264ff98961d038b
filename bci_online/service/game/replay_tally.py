"""A replay's cues against the decisions. A recording cannot see a screen, so its cues lead."""

import threading
from collections import Counter, deque

from bci_online.decoding.decision import Decision
from bci_online.decoding.decoder import Decoder
from bci_online.errors import listing
from bci_online.evaluation.arena import STEPS, Cursor
from bci_online.names import BREAKS, RATE_HZ, REST
from bci_online.service.game.referee import ARENA
from bci_online.service.game_schemas import ReplayStatus, ReplayTrial
from bci_online.streams.input import Input
from bci_online.ways.way import Steering

LAG = 2 * RATE_HZ  # samples after a cue in which a window still holds what came before it
SHOWN = 40
LONGEST_TRIAL = 4096  # decisions


class ReplayTally:
    """Cues and decisions come on different threads, so they are put in order by their stamps."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._begin(None)

    def _begin(self, uid: str | None) -> None:
        self._uid = uid
        self._cue: str | None = None
        self._cued_at, self._cursor = 0.0, Cursor()
        self._decisions: deque[Decision] = deque(maxlen=LONGEST_TRIAL)
        self._trials: deque[ReplayTrial] = deque(maxlen=SHOWN)
        self._counts: Counter[str] = Counter()
        self._unknown: set[str] = set()
        self._has_class = False

    def cue(self, inlet: Input | None, text: str, cue: str | None, stamp: float) -> None:
        """A marker, and the class that it names, if any."""
        with self._lock:
            if not (inlet and self._is_replay(inlet)):
                return
            later = [d for d in self._decisions if (d.lsl_time or stamp) >= stamp]
            for _ in later:
                self._decisions.pop()
            if trial := self._open_trial():
                self._trials.append(trial)
                self._counts[_verdict(trial)] += 1
            self._cue, self._cued_at, self._cursor = cue, stamp, Cursor()
            self._decisions = deque(later, LONGEST_TRIAL)
            self._has_class |= cue is not None
            if cue is None and text not in BREAKS and len(self._unknown) < SHOWN:
                self._unknown.add(text[:60])

    def follow(
        self, decisions: list[Decision], inlet: Input, decoder: Decoder, steering: Steering
    ) -> None:
        with self._lock:
            if self._is_replay(inlet):
                self._decisions += decisions
                for decision in decisions:
                    self._cursor.move(decision.command, decoder.hop / RATE_HZ)

    def clear(self) -> None:
        with self._lock:
            self._begin(None)

    def status(self) -> ReplayStatus:
        with self._lock:
            newest = [trial] if (trial := self._open_trial()) else []
            counts = self._counts + Counter(map(_verdict, newest))
            return ReplayStatus(
                right=counts["right"],
                wrong=counts["wrong"],
                missed=counts["missed"],
                still=counts["still"],
                moved=counts["moved"],
                trials=[*self._trials, *newest][-SHOWN:],
                asked=next((name for name in STEPS if name == self._cue), None),
                x=self._cursor.x,
                y=self._cursor.y,
                arena=ARENA,
            )

    def hint(self) -> str | None:
        """What to do about markers that name no class, while no marker has named one."""
        with self._lock:
            if self._has_class or not self._unknown:
                return None
            return (
                f"The replay's markers ({listing(sorted(self._unknown))}) name no direction, so "
                "nothing is tallied. Start the replay with labels, such as T1=L,T2=R,T0=rest."
            )

    def _is_replay(self, inlet: Input) -> bool:
        if inlet.found.uid != self._uid:
            self._begin(inlet.found.uid)
        return inlet.is_replay

    def _open_trial(self) -> ReplayTrial | None:
        """The present cue with its commonest intent, once there is a window that can answer it."""
        since = [d for d in self._decisions if (d.lsl_time or 0.0) >= self._cued_at]
        answers = [d.intent for d in since if d.sample >= since[0].sample + LAG]
        if self._cue is None or not answers:
            return None
        commonest = Counter(filter(None, answers)).most_common(1)
        return ReplayTrial(cue=self._cue, decoded=commonest[0][0] if commonest else REST)


def _verdict(trial: ReplayTrial) -> str:
    if trial.cue == REST:
        return "still" if trial.decoded == REST else "moved"
    return "right" if trial.decoded == trial.cue else "missed" if trial.decoded == REST else "wrong"
