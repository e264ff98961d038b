"""Steering by imagined movement, which gives evidence for as long as it is kept up."""

from collections.abc import Sequence

from bci_online.decoding.decoder import Decoder
from bci_online.decoding.model import Model
from bci_online.decoding.model_file import ANYONE
from bci_online.names import REST
from bci_online.sources.montage import over_motor_cortex, position
from bci_online.sources.source import Source
from bci_online.ways.way import Steering, Way

ENOUGH_OVER_MOTOR_CORTEX = 3


def _decoder(model: Model, source: Source, steering: Steering) -> Decoder:
    return Decoder(
        model,
        source=source,
        hop_s=steering.hop_s,
        sensitivity=steering.sensitivity,
        scheme=steering.scheme,
        without=steering.without,
    )


def _caution(electrodes: Sequence[str]) -> str | None:
    placed = [name for name in electrodes if position(name)]
    over = over_motor_cortex(placed)
    if not placed or len(over) >= ENOUGH_OVER_MOTOR_CORTEX:
        return None
    verb = "lies" if len(over) == 1 else "lie"
    count = f"Only {' and '.join(over)} {verb}" if over else "No electrode lies"
    return (
        f"{count} over the motor cortex, so expect weaker control. If you can, move electrodes to "
        "C3, Cz, C4, FC3, FC4, CP3 and CP4, and give their new names."
    )


IMAGERY = Way(
    name="imagery",
    title="Imagery",
    owns=lambda model: bool(model.directions),
    decoder=_decoder,
    ready_model=ANYONE,
    caution=_caution,
    spoilt_by="A blink or a tense muscle spoils the signal for about two seconds.",
    actions={"L": "the left hand", "R": "the right hand", "U": "both hands", "D": "the feet"},
    hints={
        "L": "Imagine squeezing your left hand.",
        "R": "Imagine squeezing your right hand.",
        "U": "Imagine squeezing both hands.",
        "D": "Imagine moving both feet.",
        REST: "Relax, and imagine nothing.",
    },
)
