"""Writes what the page's type check starts from: the API's schema, and the page's elements."""

import json
import re
from pathlib import Path
from unittest.mock import Mock

from bci_online.service.web.access import Access
from bci_online.service.web.app import STATIC, create_app

FOLDER = Path(__file__).parents[2] / "build/page"


def elements(html):
    """An interface that gives the type of the element with each id."""
    found = re.findall(r'<(\w+)[^>]* id="([^"]+)"', html)
    lines = [f'  "{name}": Tags["{tag}"];' for tag, name in found]
    tags = "type Tags = HTMLElementTagNameMap & Omit<SVGElementTagNameMap, 'a'>;"
    return "\n".join([tags, "export interface Elements {", *lines, "}", ""])


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    (FOLDER / "openapi.json").write_text(json.dumps(create_app(Mock(), Access()).openapi()))
    (FOLDER / "elements.d.ts").write_text(elements((STATIC / "index.html").read_text("utf-8")))
