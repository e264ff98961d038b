"""The error that a user can act on, and the phrases that such errors share."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from bci_online.settings import Setting

T = TypeVar("T")


class UserError(ValueError):
    """Bad input. The message names the value and the fix.

    Parameters
    ----------
    *args : str
        The message.
    setting : Setting, optional
        The one setting that would mend it, with its `flag` and its Python `argument`.
    """

    def __init__(self, *args: object, setting: "Setting | None" = None) -> None:
        super().__init__(*args)
        self.setting = setting


@contextmanager
def with_warnings(notes: Iterable[str]) -> Iterator[None]:
    """A refusal inside the block also gives the warnings so far, which may hold its real cause."""
    try:
        yield
    except UserError as error:
        lines = [f"Warning: {note}" for note in dict.fromkeys(notes) if note not in str(error)]
        error.args = ("\n".join([str(error), *lines[:4]]),)
        raise


def cause_of(error: BaseException) -> str:
    """What a library or the system says went wrong: one line, with no error number."""
    text = re.sub(r"\[(Errno|WinError) -?\w+\] *", "", str(error)).strip()
    return (text or type(error).__name__).splitlines()[0].rstrip(".")


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join items for a message, cutting a long list short."""
    texts = [str(item)[:60] for item in items]
    if len(texts) > most:
        return f"{', '.join(texts[:most])}, ... ({len(texts)} in all)"
    return ", ".join(texts) or "none"


def enumerated(words: list[str], conjunction: str) -> str:
    """Join one word or more as a sentence would: "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def look_up(table: Mapping[str, T], name: str, what: str) -> T:
    """Find a name in a table, or say which names there are."""
    try:
        return table[name.strip().lower()]
    except KeyError:
        raise UserError(f"Unknown {what} {name!r}. Choose from: {', '.join(table)}.") from None


def import_extra(module: str, extra: str, package: str, who: str = "This") -> ModuleType:
    """Import an optional dependency, or give its install command."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        raise UserError(
            f'{who} needs the {extra} extra. Install it with: pip install "{package}" '
            f'(or, in the project\'s folder: pip install ".[{extra}]").'
        ) from error
