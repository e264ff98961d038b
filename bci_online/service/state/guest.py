"""Channel names, units and rates that were given on the page, kept for the next start."""

import logging
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from bci_online.errors import UserError
from bci_online.practice.folders import write_whole
from bci_online.practice.profile import StreamSettings
from bci_online.recordings.text.encoding import read_text
from bci_online.sources.source import Overrides
from bci_online.streams.discovery import Found

log = logging.getLogger(__name__)

_FILE = TypeAdapter(dict[str, StreamSettings])


def _key(found: Found) -> str:
    return f"{found.name}, {found.channels} channels"


class StreamMemory:
    """`streams.json`: each stream's settings, by its name and channel count."""

    def __init__(self, data_dir: Path) -> None:
        self._path = data_dir / "streams.json"
        self._known: dict[str, StreamSettings] = {}
        try:
            if self._path.exists():
                self._known = _FILE.validate_json(read_text(self._path)[0])
        except (ValidationError, UserError):
            log.warning(f"{self._path} is damaged. Mend it, or give the channels' names again.")

    def recall(self, found: Found) -> Overrides:
        return Overrides(**self._known.get(_key(found), StreamSettings()).model_dump())

    def keep(self, found: Found, overrides: Overrides) -> None:
        wiring = StreamSettings(**vars(overrides))
        if wiring != self._known.get(_key(found), StreamSettings()):
            self._known = self._known | {_key(found): wiring}
            write_whole(self._path, _FILE.dump_json(self._known, indent=1).decode())
