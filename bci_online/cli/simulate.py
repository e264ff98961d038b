from typing import Annotated

from typer import Option

from bci_online.cli import options as o
from bci_online.names import LSL_NAME


def simulate(
    name: Annotated[str, Option(help="The stream's name.")] = "synthetic",
    seed: Annotated[int | None, Option(min=0, help="For the same signal each time.")] = None,
    seconds: o.Seconds = None,
    local: o.Local = False,
) -> None:
    """The synthetic headset alone.

    It plays by itself, and follows the cues of a calibration.
    """
    import time
    from contextlib import closing, suppress

    from bci_online.cli.terminal import log
    from bci_online.streams.discovery import Directory
    from bci_online.streams.headset import SyntheticHeadset
    from bci_online.streams.markers import MarkerListener

    o.use_lsl(local)
    with closing(SyntheticHeadset(name, seed)) as headset, suppress(KeyboardInterrupt):
        listener = MarkerListener(
            Directory(),
            lambda streams: [found for found in streams if found.name == f"{LSL_NAME}-cues"],
            lambda found, text, stamp: headset.follow(text),
        )
        log.info(f"Sending synthetic EEG as {name!r}: 16 channels at 128 Hz. (Ctrl-C stops.)")
        start = time.monotonic()
        with closing(listener):
            while seconds is None or time.monotonic() < start + seconds:
                time.sleep(0.1)
