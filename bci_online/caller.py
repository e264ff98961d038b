"""Who will read a message: someone at the command line, a Python caller, or the page."""

import re
import shlex
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum, auto

from bci_online.errors import UserError

_SAME_NAME = (
    *("baseline", "board", "channel-names", "channels", "classifier", "data-dir", "directions"),
    *("features", "host", "jobs", "labels", "local", "marker-column", "model", "port", "recipe"),
    *("scheme", "select", "serial-port", "stream", "token", "unit"),
)
ARGUMENTS = {name: name.replace("-", "_") for name in _SAME_NAME} | {
    "allow-origin": "allowed_origins",
    "force": "overwrite=True",
    "hop": "hop_s",
    "output": "outputs",
    "rate": "rate_hz",
    "trial-seconds": "trial_s",
    "window-seconds": "window_s",
}
_FLAG = re.compile(
    r"""(?<![\w/.'"-])--(?P<flag>[a-z]+(?:-[a-z]+)*)(?![\w/-]|\.\w)
    (?:\ (?:
        "?(?P<pairs>\w+=\w+(?:,\w+=\w+)*)"?
      | (?P<literal>"[^"]*" | '[^']*' | \d+(?:\.\d+)?(?![\w.]*\w))
      | (?P<word>physionet | [UDLR](?:,[UDLR])* | [mun]?V | \d+(?:\.\d+){3})\b
      | HZ
    ))?""",
    re.VERBOSE,
)


class Reader(Enum):
    """Who will read a message."""

    COMMAND_LINE = auto()
    PYTHON = auto()
    PAGE = auto()  # and any other client of the service


_reader: ContextVar[Reader | None] = ContextVar("reader", default=None)


def reader() -> Reader:
    """Whom messages are written for just now. Unless somebody has said, the command line."""
    return _reader.get() or Reader.COMMAND_LINE


def by_reader(usual: str, *, python: str | None = None, page: str | None = None) -> str:
    """The `usual` words, unless there are others for the present reader."""
    words = {Reader.PYTHON: python, Reader.PAGE: page}.get(reader())
    return usual if words is None else words


@contextmanager
def writing_for(someone: Reader) -> Iterator[None]:
    """Messages inside the block are for this reader. A new thread does not inherit that."""
    token = _reader.set(someone)
    try:
        yield
    finally:
        _reader.reset(token)


@contextmanager
def called_from_python() -> Iterator[None]:
    """Around a public function: its messages are for Python, unless a reader is known already."""
    with writing_for(_reader.get() or Reader.PYTHON):
        yield


@contextmanager
def using_flags() -> Iterator[None]:
    """Inside the block, the caller is the command line."""
    with writing_for(Reader.COMMAND_LINE):
        yield


def uses_flags() -> bool:
    """Whether the caller is the command line."""
    return _reader.get() is Reader.COMMAND_LINE


def command_line() -> str:
    """The command that started this process."""
    return shlex.join(["bci-online", *sys.argv[1:]])


def with_arguments(message: str, names: Mapping[str, str] = ARGUMENTS) -> str:
    """A message with Python's arguments for its flags: `--unit V` becomes `unit='V'`."""

    def argument(found: re.Match[str]) -> str:
        if found["flag"] not in names:
            return found[0]
        value = found["literal"] or (found["word"] and repr(found["word"]))
        if found["pairs"]:
            items = (pair.replace("=", "': '") for pair in found["pairs"].split(","))
            value = "{'" + "', '".join(items) + "'}"
        return f"`{names[found['flag']]}{f'={value}' if value else ''}`"

    return _FLAG.sub(argument, message)


def worded(message: str) -> str:
    """A message as the present caller should read it."""
    return message if uses_flags() else with_arguments(message)


@contextmanager
def worded_errors(names: Mapping[str, str] = ARGUMENTS) -> Iterator[None]:
    """Words a `UserError` from inside the block, or the decorated function, for its caller."""
    try:
        yield
    except UserError as error:
        if not uses_flags():
            error.args = (with_arguments(str(error), names),)
        raise
