"""What keeps the code readable for a newcomer."""

import ast
import graphlib
import inspect
import re
from collections import Counter

import grimp

import bci_online
from bci_online import classifiers, features, recordings, selection
from bci_online.api.arguments import Options
from tests.helpers import ROOT
from tests.project import interface

FILES = [path for path in ROOT.glob("bci_online/**/*.py") if not path.name.startswith("_")]
PUBLIC = {
    name: getattr(package, name)
    for package in (bci_online, classifiers, features, recordings, selection)
    for name in package.__all__
}


def definitions(*kinds):
    nodes = [node for path in FILES for node in ast.parse(path.read_text()).body]
    return [node for node in nodes if isinstance(node, kinds) and node.name[0] != "_"]


def test_no_files_import_each_other():
    graph = grimp.build_graph("bci_online", exclude_type_checking_imports=True, cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) > len(FILES)


def test_a_name_has_one_meaning():
    files = Counter(p.name for p in FILES if p.parent.name != "cli" and p.name != "base.py")
    classes = Counter(node.name for node in definitions(ast.ClassDef))
    assert [name for name, count in (files + classes).items() if count > 1] == []


def test_every_public_function_and_class_says_what_it_is():
    nodes = definitions(ast.FunctionDef, ast.ClassDef)
    assert len(nodes) > 400 and [node.name for node in nodes if not ast.get_docstring(node)] == []


def public_callables():
    """Every public function and class, and the methods that this package gives those classes."""
    for value in filter(interface.is_ours, interface.public().values()):
        yield value
        for name in interface.members(value) if inspect.isclass(value) else []:
            member = getattr(value, name, None)
            if inspect.isfunction(member) or inspect.ismethod(member):
                yield member


def what_its_docstring_lacks(value):
    if not (text := inspect.getdoc(value)):
        return ["a docstring"]
    if inspect.isclass(value) and issubclass(value, Exception):
        return []
    wanted = set(inspect.signature(value).parameters) - {"self"}
    if "options" in wanted and value.__module__.startswith("bci_online.api."):
        wanted = wanted - {"options"} | set(Options.__annotations__)
    return sorted(wanted - set(", ".join(re.findall(r"^([\w, ]+) : ", text, re.M)).split(", ")))


def test_the_public_surface_lists_its_parameters():
    lacking = {
        f"{value.__module__}:{value.__qualname__}": what_its_docstring_lacks(value)
        for value in public_callables()
    }
    assert len(lacking) > 100
    assert {name: missing for name, missing in lacking.items() if missing} == {}


def test_the_reference_names_all_of_the_library():
    page = (ROOT / "docs/python.md").read_text()
    names = [*PUBLIC, *Options.__annotations__, *inspect.signature(bci_online.serve).parameters]
    assert [name for name in names if not re.search(rf"`{name}\b", page)] == []
