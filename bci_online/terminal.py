"""What a person at a terminal gets: logs and progress on standard error, tables, and files."""

import logging
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from bci_online import settings
from bci_online.caller import by_reader
from bci_online.errors import UserError
from bci_online.progress import is_watched, watched_by

log = logging.getLogger("bci_online")


def printable(text: str) -> str:
    """Names from streams and files must not be able to steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def as_text(rows: list[list[str]]) -> str:
    """A table whose first row is its header."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return printable("\n".join([lines[0], "  ".join("-" * w for w in widths), *lines[1:]]))


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        text = printable(self.format(record))
        prefix = "Warning: " if record.levelno == logging.WARNING else ""
        print(prefix + text, file=sys.stderr, flush=True)


def set_up_logging() -> None:
    """Print the package's log on standard error."""
    log.handlers, log.propagate = [_Handler()], False
    log.setLevel(logging.INFO)


def warn(notes: Iterable[str]) -> None:
    """Log each warning once."""
    for note in dict.fromkeys(notes):
        log.warning(note)


@contextmanager
def progress_bars() -> Iterator[None]:
    """Show the progress of the block on a terminal, unless something watches it already."""
    if is_watched():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    bars = Progress(
        *columns,
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    )
    tasks: dict[str, TaskID] = {}

    def show(task: str, done: int, total: int) -> None:
        if task not in tasks:
            tasks[task] = bars.add_task(task)
        bars.update(tasks[task], completed=done, total=total, visible=done < total)

    with bars, watched_by(show):
        yield


def check_writable(path: Path, force: bool) -> None:
    """Before the long work, not after it."""
    if path.is_dir() or not path.resolve().parent.is_dir():
        raise UserError(f"Cannot write {path}. Give the name of a file in a folder that exists.")
    if not os.access(path if path.exists() else path.resolve().parent, os.W_OK):
        raise UserError(f"Cannot write {path}: permission denied. Choose another place.")
    if path.exists() and not force:
        advice = by_reader(f", or pass {settings.OVERWRITE} to replace it", page="")
        raise UserError(f"{path} exists. Choose another name{advice}.", setting=settings.OVERWRITE)
