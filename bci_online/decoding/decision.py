"""What the decoder says once per hop."""

import json
from dataclasses import dataclass, field
from typing import Any, Literal

from bci_online.names import Command, Direction, Reason


@dataclass
class Decision:
    """One command. `reason` says why it is STOP, and `detail` says more, for people.

    `probabilities` are those of the model's directions, given that one is meant; they are null
    when no window was classified. A move needs `evidence` above `threshold`. `sample` counts the
    128 Hz samples decoded so far. `stale` marks a decision that was made late, after a stall:
    do not steer by it. `settling` says that the decoder is still learning what is usual for this
    head, and `left_out` names the faulty electrodes that it does without.

    `intent` is the imagery that passed the gate, which the control scheme turns into `command`.
    `pointer` is where a move would go, under a scheme that has one.
    """

    type: Literal["decision"] = "decision"
    seq: int = 0
    command: Command = "STOP"
    reason: Reason | None = None
    probabilities: dict[str, float] | None = None
    sample: int = 0
    lsl_time: float | None = None
    latency_ms: float | None = None
    rest_probability: float | None = None
    evidence: float | None = None
    threshold: float | None = None
    detail: str | None = None
    stale: bool = False
    settling: bool = False
    left_out: list[str] = field(default_factory=list)
    intent: Direction | None = None
    pointer: Direction | None = None

    def to_json(self) -> str:
        return json.dumps(vars(self))

    def __getitem__(self, field: str) -> Any:
        return vars(self)[field]
