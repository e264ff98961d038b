"""Whoever sits there with no profile open. Of their choices, only the wirings are kept."""

import logging
from collections.abc import Mapping
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from bci_online.errors import UserError
from bci_online.practice.folders import locked
from bci_online.practice.profile import StreamSettings
from bci_online.recordings.text.encoding import read_text
from bci_online.service.choices import Choices
from bci_online.service.game.scorebook import Scorebook
from bci_online.sources.source import Overrides
from bci_online.whole_files import set_aside, write_whole

log = logging.getLogger(__name__)

_FILE = TypeAdapter(dict[str, StreamSettings])


class Guest:
    """The wirings are in `streams.json`, which other services may write to as well."""

    def __init__(self, data_dir: Path) -> None:
        self._path = data_dir / "streams.json"
        self.scorebook = Scorebook()
        self.problems: list[str] = []
        wirings = self._read()
        if wirings is None:
            self.problems = [
                f"{self._path} is damaged. Mend it, or give the channels' names again."
            ]
            log.warning(self.problems[0])
        self.wirings: Mapping[str, Overrides] = wirings or {}

    def save(self, before: Choices, after: Choices) -> None:
        old, new = before.headset.wirings, after.headset.wirings
        changed = {key: wiring for key, wiring in new.items() if old.get(key) != wiring}
        if not changed:
            return
        with locked(self._path):
            stored = self._read()
            if stored is None:
                set_aside(self._path)
            dropped = old.keys() - new.keys()
            kept = {key: wiring for key, wiring in (stored or {}).items() if key not in dropped}
            settings = {key: StreamSettings.of(wiring) for key, wiring in (kept | changed).items()}
            write_whole(self._path, _FILE.dump_json(settings, indent=1))
        self.problems = []

    def leave(self) -> None:
        """Nothing of a guest's is held."""

    def _read(self) -> dict[str, Overrides] | None:
        """None if the file is damaged."""
        try:
            stored = _FILE.validate_json(read_text(self._path)[0]) if self._path.exists() else {}
            return {key: settings.overrides() for key, settings in stored.items()}
        except (ValidationError, UserError):
            return None
