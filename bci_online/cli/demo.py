from typing import Annotated

from typer import Option

from bci_online.cli import options as o
from bci_online.names import PORT


def demo(
    port: o.Port = PORT,
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open the page.")] = False,
    seconds: o.Seconds = None,
    output: o.Outputs = None,
    data_dir: o.DataDir = None,
    network: Annotated[
        bool, Option("--network", help="Follow your LSL settings, which may reach the network.")
    ] = False,
) -> None:
    """A synthetic headset, the service and the dashboard."""
    import webbrowser
    from contextlib import closing

    from bci_online.cli.terminal import log

    log.info("Starting with a synthetic headset. The first start compiles for up to a minute.")
    o.use_lsl(local=not network)

    from bci_online.decoding.model_file import load_model
    from bci_online.service.access import Access
    from bci_online.service.core import Settings
    from bci_online.service.server import serve
    from bci_online.streams.headset import SyntheticHeadset

    model = load_model("synthetic-elm")
    with closing(SyntheticHeadset("synthetic")) as headset:
        settings = Settings(o.data_folder(data_dir), model, headset.source_id, outputs=output or ())
        serve(settings, Access(), port, headset, seconds, None if no_browser else webbrowser.open)
