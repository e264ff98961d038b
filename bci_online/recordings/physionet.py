"""The EEG Motor Movement/Imagery Dataset: its runs, their classes, and their download."""

import re
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from bci_online import settings
from bci_online.errors import UserError
from bci_online.names import REST
from bci_online.progress import track
from bci_online.settings import LABELS

URL = "https://physionet.org/files/eegmmidb/1.0.0/"
CREDIT = (
    "EEG Motor Movement/Imagery Dataset 1.0.0 (Schalk, McFarland, Hinterberger, Birbaumer and "
    "Wolpaw, 2004; PhysioNet; Open Data Commons Attribution licence)"
)
IMAGERY_RUNS = (4, 6, 8, 10, 12, 14)


def is_run(name: str) -> bool:
    """Whether a file has exactly one of the data set's names."""
    return bool(re.fullmatch(r"S\d{3}R\d\d\.edf", name))


def subject_of(name: str) -> str | None:
    """`S002` for a file that is named as the data set's are."""
    found = re.search(r"(S\d{3})R\d\d", name, re.I)
    return found[1].upper() if found else None


def run_number(name: str) -> int | None:
    """That in a name such as S002R04.edf, if it has one."""
    found = re.search(r"S\d{3}R(\d\d)", name, re.I) or re.search(r"R(\d\d)\.", name)
    return int(found[1]) if found and 1 <= int(found[1]) <= 14 else None


def run_labels(name: str) -> dict[str, str]:
    """What T0, T1 and T2 mean in the run that a file's name gives."""
    run = run_number(name)
    if run is None:
        pairs = LABELS.given({"T0": REST, "T1": "L", "T2": "R"})
        raise UserError(
            f"{LABELS.given('physionet')} needs the run number in the file's name, as in "
            f"S002R04.edf, but got {name!r}. Rename it, or map the markers: {pairs}.",
            setting=LABELS,
        )
    if run <= 2:
        return {"T0": REST}
    first, second = "LR" if run % 4 in (3, 0) else "UD"
    return {"T0": REST, "T1": first, "T2": second}


def fetch(subject: int, runs: Sequence[int], folder: Path, url: str = URL) -> list[Path]:
    """Download runs into `folder/S002/`, checked against the checksums that MNE ships."""
    import pooch

    if not 1 <= subject <= 109:
        raise UserError(f"There is no subject {subject}. Choose 1 to 109.")
    if wrong := [run for run in runs if not 1 <= run <= 14]:
        raise UserError(f"There is no run {wrong[0]}. Choose from 1 to 14.")
    if not url.startswith(("http://", "https://")):
        raise UserError(
            f"{settings.URL.capitalised} is {url!r}. Start it with http:// or https://.",
            setting=settings.URL,
        )
    lines = (files("mne") / "data" / "eegbci_checksums.txt").read_text().splitlines()
    checksums = dict(line.split() for line in lines if line.strip())
    pooch.get_logger().setLevel("ERROR")
    paths = []
    for run in track(runs, "Downloading"):
        name = f"S{subject:03}/S{subject:03}R{run:02}.edf"
        path, address = folder / name, f"{url.rstrip('/')}/{name}"
        if path.exists() and pooch.file_hash(str(path)) != checksums[name]:
            raise UserError(f"{path} exists and differs from PhysioNet's. Move it away first.")
        try:
            pooch.retrieve(address, checksums[name], path.name, path.parent)
        except ValueError as error:
            raise UserError(
                f"{address} did not arrive with the right checksum, so it was not kept. "
                "Check the address and try again."
            ) from error
        except OSError as error:
            status = getattr(getattr(error, "response", None), "status_code", None)
            cause = f"status {status}" if status else error.strerror or "no connection"
            raise UserError(
                f"Cannot download {address} to {path.parent} ({cause}). Check the address, the "
                "connection and the folder, and try again: finished files are kept."
            ) from error
        path.chmod(path.parent.stat().st_mode & 0o666)  # pooch leaves it private
        paths.append(path)
    return paths
