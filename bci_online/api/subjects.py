"""Finding each subject's recordings in folders."""

from collections.abc import Sequence
from pathlib import Path

from bci_online.errors import UserError, listing
from bci_online.recordings import physionet, side_files
from bci_online.recordings.read import SUFFIXES
from bci_online.training.labels import Labels, is_physionet


def recordings_in(folder: Path, labels: Labels) -> list[Path]:
    """With PhysioNet's labels, only the runs of imagery. Side files of events are left out."""
    paths = [p for p in sorted(folder.rglob("*")) if p.name.lower().endswith(SUFFIXES)]
    paths = [p for p in paths if p.is_file() and not p.name.startswith(".")]
    if is_physionet(labels):
        return [path for path in paths if physionet.run_number(path.name) in physionet.IMAGERY_RUNS]
    binary = [path for path in paths if path.suffix.lower() not in (".csv", ".tsv", ".txt")]
    return binary or [path for path in paths if not path.name.endswith(side_files.ENDINGS)]


def find_subjects(paths: Sequence[Path], labels: Labels) -> dict[str, list[Path]]:
    """Files are one subject. So is a folder, unless it holds only folders: then each is one."""
    if not any(path.is_dir() for path in paths):
        return {"": list(paths)}
    subjects: dict[Path, list[Path]] = {}
    for path in paths:
        if not path.is_dir():
            raise UserError(f"{path} is not a folder. Give either files or folders, not both.")
        files = recordings_in(path, labels)
        if not files:
            raise UserError(
                f"{path} holds no recordings to use. Give a folder with files that end in "
                f"{listing(SUFFIXES, 20)}."
            )
        nested = all(file.parent != path for file in files)
        for file in files:
            folder = path / file.relative_to(path).parts[0] if nested else path
            subjects.setdefault(folder, []).append(file)
    unique = len({folder.resolve().name for folder in subjects}) == len(subjects)
    return {f.resolve().name if unique else str(f): files for f, files in subjects.items()}
