"""Ways of steering. Each is a folder here, and a row of `WAYS`."""

from bci_online.decoding.decoder import Decoder
from bci_online.decoding.model import Model
from bci_online.sources.source import Source
from bci_online.ways.imagery import IMAGERY
from bci_online.ways.way import Steering, Way

WAYS = {way.name: way for way in (IMAGERY,)}


def way_of(model: Model | None) -> Way:
    """The way that a model steers. Without a model, the first one."""
    return next(way for way in WAYS.values() if model is None or way.owns(model))


def build_decoder(model: Model, source: Source, steering: Steering) -> Decoder:
    """The decoder for what a user has chosen: live, in `decode`, in `evaluate` and in the game."""
    return way_of(model).decoder(model, source, steering)
