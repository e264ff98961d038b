"""What a user can set, and what each reader of a message calls it.

A message names a setting through one of these, as in `f"{RATE} is 0."`. It then reads `--rate` at
the command line, `rate_hz` in Python, and "the sampling rate" on the page.
"""

from dataclasses import dataclass

from bci_online.caller import Reader, reader


@dataclass(frozen=True)
class Setting:
    """One setting, by its flag, its Python argument, and its words on the page."""

    flag: str
    argument: str
    words: str

    def __str__(self) -> str:
        names = {Reader.COMMAND_LINE: self.flag, Reader.PYTHON: f"`{self.argument}`"}
        return names.get(reader(), self.words)

    def given(self, value: object) -> str:
        """The setting with a value: `--rate 250`, or `rate_hz=250`."""
        if reader() is Reader.PYTHON:
            return f"`{self.argument}={value!r}`"
        return f"{self} {value}"


ALLOWED_ORIGINS = Setting("--allow-origin", "allowed_origins", "the service's allowed origins")
DATA_DIR = Setting("--data-dir", "data_dir", "data folder")
HOP = Setting("--hop", "hop_s", "the time between decisions")
HOST = Setting("--host", "host", "the host")
MODEL = Setting("--model", "model", "the model")
OUTPUTS = Setting("--output", "outputs", "output")
OVERWRITE = Setting("--force", "overwrite=True", "permission")
PORT = Setting("--port", "port", "the port")
PROFILE = Setting("--profile", "profile", "the profile")
TOKEN = Setting("--token", "token", "the token")
