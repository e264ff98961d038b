"""What a decoder's user should be told, in the same words on the page and in the terminal."""

from bci_online.decoding.decoder import Decoder
from bci_online.decoding.model import Model
from bci_online.dsp import quality
from bci_online.errors import listing


def left_out_warnings(decoder: Decoder) -> list[str]:
    return [
        f"Going on without {name} until it recovers: {quality.ADVICE[state]}."
        for name, state in decoder.left_out().items()
    ]


def hum_warnings(decoder: Decoder) -> list[str]:
    """One warning or none, about the hum just now."""
    model = decoder.model
    levels_uv = decoder.front_end.hum.levels_uv() * model.gains
    strong = levels_uv > model.quality_limits[:, quality.HUM_LIMIT]
    names = [name for name, hums in zip(model.channels, strong, strict=True) if hums]
    text = (
        f"Strong mains hum on {listing(names)}. It is removed, but it points to poor contact: "
        "press the electrodes on, and move away from power cables."
    )
    return [text] if names else []


def choice_of_electrodes(model: Model) -> list[str]:
    """Which electrodes a model of many people has taken. Nothing, for any other model."""
    text = (
        f"The model {model.name!r} uses {len(model.channels)} electrodes: "
        f"{', '.join(model.channels)}."
    )
    return [text] if model.people else []
