"""The data folder, where calibrations keep their recordings and models."""

import re
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from bci_online.decoding.model import Model
from bci_online.decoding.model_file import SUFFIX, bundled_models, load_model
from bci_online.errors import UserError, listing
from bci_online.practice.folders import WINDOWS_DEVICES
from bci_online.service.schemas import CalibrationListing
from bci_online.whole_files import make_folder

_NAME = re.compile(r"\w[\w -]{0,79}")


class Store:
    """Names come over HTTP, so they are names and never paths."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def saved_models(self) -> dict[str, Path]:
        paths = sorted(self.folder.glob(f"*{SUFFIX}"))
        return {path.stem: path for path in paths if path.is_file() and not path.is_symlink()}

    def load(self, name: str) -> Model:
        known = bundled_models() | self.saved_models()
        if name not in known:
            raise UserError(f"There is no model {name[:80]!r}. Choose from: {listing(known, 20)}.")
        return load_model(known[name])

    def calibrations(self) -> list[CalibrationListing]:
        """The models whose recordings are all here, so that trials can be added. Newest first."""
        listed = []
        for path in sorted(self.saved_models().values(), key=lambda path: -path.stat().st_mtime):
            if path.with_suffix(".xdf").exists():
                with suppress(UserError):
                    model = load_model(path, try_out=False)
                    names = [Path(file["name"]).stem for file in model.provenance.get("files", [])]
                    self.check_recordings(names)
                    directions = list(model.directions)
                    listed.append(
                        CalibrationListing(name=model.name, directions=directions, recordings=names)
                    )
        return listed

    def check_recordings(self, names: Sequence[str]) -> None:
        known = [path.stem for path in sorted(self.folder.glob("*.xdf"))]
        if unknown := [name for name in names if name not in known]:
            raise UserError(
                f"There is no recording {listing(unknown)}. There are: {listing(known)}."
            )

    def new_model_path(self, name: str | None, prefix: str = "calibration") -> Path:
        """A path that is free, as is the recording's beside it."""
        name = (name or "").strip() or f"{prefix[:60]}-{time.strftime('%Y%m%d-%H%M%S')}"
        if not _NAME.fullmatch(name) or WINDOWS_DEVICES.fullmatch(name):
            raise UserError(
                f"{name[:80]!r} cannot name a model. Use up to 80 letters, digits, spaces, - and _."
            )
        path = self.folder / f"{name}{SUFFIX}"
        taken = [p for p in (path, path.with_suffix(".xdf")) if p.exists() or p.is_symlink()]
        if taken or name in bundled_models():
            raise UserError(f"The name {name!r} is taken. Choose another.")
        make_folder(self.folder)
        return path
