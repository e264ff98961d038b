"""What a program can rely on: names, arguments, flags and routes, one to a line.

To freeze a release's, run this file in its checkout, and save the output under `tests/stored/`.
It holds the public names: those in an `__all__`.
"""

import dataclasses
import inspect
import pkgutil
from importlib import import_module

import typer

import bci_online


def arguments(target):
    """Names in order. `?` follows one that has a default, and `*` comes before keywords."""
    try:
        parameters = inspect.signature(getattr(target, "py_func", target)).parameters.values()
    except (TypeError, ValueError):
        return []
    stars = {"VAR_POSITIONAL": "*", "KEYWORD_ONLY": "*", "VAR_KEYWORD": "**"}
    return [
        stars.get(p.kind.name, "") + p.name + "?" * (p.default is not p.empty) for p in parameters
    ]


def members(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("bci_online")]
    names = {name for base in own for name in vars(base)}
    names |= (
        {field.name for field in dataclasses.fields(kind)}
        if dataclasses.is_dataclass(kind)
        else set()
    )
    names |= set(getattr(kind, "model_fields", ()))
    return sorted(
        name for name in names if not name.startswith(("_", "model_", "set_fit", "set_score"))
    )


def public():
    """Each public name's value, by `module:name`."""
    modules = pkgutil.walk_packages(bci_online.__path__, "bci_online.")
    found = {}
    for place in ("bci_online", *(each.name for each in modules if "._" not in each.name)):
        module = import_module(place)
        for name in getattr(module, "__all__", ()):
            found[f"{place}:{name}"] = getattr(module, name)
    return found


def is_ours(value):
    """Whether it is a function or a class that this package defines."""
    home = getattr(value, "__module__", None) or ""
    return home.startswith("bci_online") and hasattr(value, "__qualname__")


def names():
    for place, value in public().items():
        yield from _described(place, value)


def _described(place, value):
    ours = is_ours(value)
    yield " ".join([place, *(arguments(value) if ours else [])])
    for member in members(value) if ours and inspect.isclass(value) else []:
        part = getattr(value, member, None)
        yield " ".join(
            [f"{place}.{member}", *(arguments(part) if inspect.isfunction(part) else [])]
        )


def flags():
    from bci_online.cli import app

    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"flag {name} {o}" for p in command.params for o in p.opts if o[0] == "-")


def routes():
    from bci_online.service.web.access import Access
    from bci_online.service.web.app import create_app

    schema = create_app(None, Access()).openapi()
    for path, methods in schema["paths"].items():
        yield from (f"route {method} {path}" for method in methods)
    for name, body in schema["components"]["schemas"].items():
        if "ValidationError" not in name:
            yield from (f"field {name} {field}" for field in body.get("properties", ()))


if __name__ == "__main__":
    print(*names(), *flags(), *routes(), sep="\n")
