"""Who will read a message: someone at the command line, a Python caller, or the page."""

import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum, auto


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


def command_line() -> str:
    """The command that started this process."""
    return shlex.join(["bci-online", *sys.argv[1:]])
