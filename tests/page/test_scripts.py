"""The unit tests of the page's JavaScript, and what keeps its tools out of a user's way."""

import json
import subprocess
from pathlib import Path

import pytest

from tests.helpers import ROOT


@pytest.mark.parametrize("file", sorted(p.name for p in Path(__file__).parent.glob("*.test.js")))
def test_under_node(program, file):
    words = program("node", "nodejs"), "--test", Path(__file__).with_name(file)
    done = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_lock_file_names_no_registry_and_the_page_needs_no_package():
    packages = json.loads((ROOT / "package-lock.json").read_text())["packages"]
    assert [name for name, package in packages.items() if "resolved" in package] == []
    assert [name for name, package in packages.items() if name and not package.get("dev")] == []
    shipped = {path.suffix for path in (ROOT / "bci_online/service/web/static").iterdir()}
    assert shipped == {".html", ".css", ".js", ".svg"}
