"""How a result was asked for, to print in its report."""

import inspect
import os
from collections.abc import Callable, Mapping
from typing import Any

from bci_online.caller import Reader, command_line, reader
from bci_online.recordings import Recording


def call_text(function: Callable[..., Any], arguments: Mapping[str, Any]) -> str:
    """The command line, or the Python call without the arguments that have their default."""
    if reader() is Reader.COMMAND_LINE:
        return command_line()
    given: dict[str, Any] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            given |= arguments[name]
        elif arguments[name] is not parameter.default:
            given[name] = arguments[name]
    shown = ", ".join(f"{name}={_shown(value)}" for name, value in given.items())
    return f"bci_online.{function.__name__}({shown})"


def _shown(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_shown, value))}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {_shown(item)}" for key, item in value.items()) + "}"
    if isinstance(value, os.PathLike):
        return repr(os.fspath(value))
    if isinstance(value, Recording):
        return f"<Recording {value.name!r}>"
    return " ".join(repr(value).split())
