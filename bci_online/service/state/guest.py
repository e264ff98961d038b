"""Whoever sits there with no profile open. Of their choices, only the wirings are kept."""

import logging
from collections.abc import Mapping
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from bci_online.errors import UserError
from bci_online.practice.folders import damage_in, locked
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
        self.wirings: Mapping[str, Overrides] = {}
        try:
            self.wirings = self._read()
        except UserError as error:
            self.problems = [str(error)]
            log.warning(error)

    def save(self, before: Choices, after: Choices) -> None:
        old, new = before.headset.wirings, after.headset.wirings
        changed = {key: wiring for key, wiring in new.items() if old.get(key) != wiring}
        if not changed:
            return
        with locked(self._path):
            try:
                stored = self._read()
            except UserError:
                stored = {}
                set_aside(self._path)
            dropped = old.keys() - new.keys()
            kept = {key: wiring for key, wiring in stored.items() if key not in dropped}
            settings = {key: StreamSettings.of(wiring) for key, wiring in (kept | changed).items()}
            write_whole(self._path, _FILE.dump_json(settings, indent=1))
        self.problems = []

    def leave(self) -> None:
        """Nothing of a guest's is held."""

    def _read(self) -> dict[str, Overrides]:
        try:
            stored = _FILE.validate_json(read_text(self._path)[0]) if self._path.exists() else {}
            return {key: settings.overrides() for key, settings in stored.items()}
        except (ValidationError, UserError) as error:
            cause = damage_in(error) if isinstance(error, ValidationError) else error
            raise UserError(
                f"{self._path} is damaged ({cause}). Mend it, or give the channels' names again."
            ) from error
