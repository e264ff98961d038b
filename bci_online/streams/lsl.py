"""Loading pylsl, and keeping it on this computer."""

import atexit
import os
import platform
import re
import tempfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from bci_online.errors import UserError, cause_of

# With machine scope alone only one outlet answers a query, hence KnownPeers. Those are asked
# port by port, so an outlet that finds the default 32 ports taken could not be found.
LOCAL_CONFIG = """\
[ports]
IPv6 = disable
PortRange = 128
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {127.0.0.1}
Interfaces = {127.0.0.1}
[log]
level = -3
[lab]
KnownPeers = {127.0.0.1}
"""


@cache
def lsl() -> ModuleType:
    """pylsl. Its wheels lack liblsl on some systems, so it is imported only when needed."""
    _borrow_library()
    try:
        import pylsl
    except (ImportError, RuntimeError, OSError) as error:
        raise UserError(
            f"liblsl does not load on this {platform.machine()} system "
            f"({cause_of(error)}). Install it (conda install -c conda-forge "
            "liblsl) or build it (github.com/sccn/liblsl), and set PYLSL_LIB to the library's path."
        ) from error
    return pylsl


def _borrow_library() -> None:
    """pylsl has no liblsl for ARM Linux, but mne-lsl's wheel has one."""
    pylsl, lender = find_spec("pylsl"), find_spec("mne_lsl")
    if not (pylsl and pylsl.origin and lender and lender.origin):
        return
    if not any(Path(pylsl.origin).parent.glob("lib/*lsl*")):
        for library in Path(lender.origin).parent.glob("lsl/lib/liblsl*"):
            os.environ.setdefault("PYLSL_LIB", str(library))


def now() -> float:
    """This computer's LSL clock, in seconds."""
    return lsl().local_clock()


def config_file() -> Path | None:
    """The file that liblsl reads, if there is one."""
    places = (os.environ.get("LSLAPICFG", ""), "lsl_api.cfg", "~/lsl_api/lsl_api.cfg")
    paths = [Path(place).expanduser() for place in (*places, "/etc/lsl_api/lsl_api.cfg")]
    return next((path for path in paths if path.is_file()), None)


def keep_local() -> None:
    """Discover and announce streams on loopback only. Call it before any other use of LSL.

    The user's SessionID is kept, so that their other programs still see these streams.
    """
    path = config_file()
    text = path.read_text(errors="replace") if path else ""
    session = re.search(r"^\s*(SessionID\s*=.*)$", text, re.M)
    config = LOCAL_CONFIG + (f"{session[1].strip()}\n" if session else "")
    try:
        lsl().set_config_content(config)
    except NotImplementedError:  # liblsl before 1.17.7 reads only files
        with tempfile.NamedTemporaryFile("w", suffix=".cfg", delete=False) as file:
            file.write(config)
        atexit.register(Path(file.name).unlink, missing_ok=True)
        os.environ["LSLAPICFG"] = file.name
