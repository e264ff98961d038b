"""What every way of steering states about itself."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from bci_online.decoding.decoder import Decoder
from bci_online.decoding.model import Model
from bci_online.names import HOP_S, SCHEME, SENSITIVITY
from bci_online.sources.source import Source


@dataclass(frozen=True)
class Steering:
    """All that decides the commands, beside the model and the signal."""

    scheme: str = SCHEME
    sensitivity: float = SENSITIVITY
    without: tuple[str, ...] = ()  # the electrodes that the user has left out
    hop_s: float = HOP_S

    def adjust(self, decoder: Decoder) -> None:
        """Give a running decoder this scheme and sensitivity. What it knows of the head stays."""
        if decoder.scheme.name != self.scheme:
            decoder.set_scheme(self.scheme)
        decoder.set_sensitivity(self.sensitivity)


@dataclass(frozen=True)
class Way:
    """One way of steering."""

    name: str
    title: str
    owns: Callable[[Model], bool]
    decoder: Callable[[Model, Source, Steering], Decoder]
    ready_model: str  # the bundled one, which needs no practice
    caution: Callable[[Sequence[str]], str | None]  # about a headset with these electrodes
    spoilt_by: str
    # How it is practised, by cue: a few words for what the person does, and the instruction.
    actions: Mapping[str, str]
    hints: Mapping[str, str]
