"""What the tests in a browser share."""

import os
from contextlib import contextmanager
from pathlib import Path

import psutil
from playwright.sync_api import expect

VIEWS = "setup", "practise", "drive", "calibrate"
DESKTOP, PHONE = {"width": 1240, "height": 900}, {"width": 360, "height": 640}
HTML = "<img src=x onerror=alert(1)><b>me</b>"


def visit(page, view):
    page.click(f"nav a[href='#{view}']")
    expect(page.locator(f"#view-{view}")).to_be_visible()


def sent_by(page):
    """A list that gathers what the page asks the service to do, such as 'POST pause'."""
    sent = []

    def note(request):
        if request.method != "GET":
            sent.append(f"{request.method} {request.url.partition('/api/')[2]}")

    page.on("request", note)
    return sent


def in_sight(page, selector):
    """Waits until all of it is in the window, with nothing on top of it."""
    page.wait_for_function(
        """(selector) => {
          const node = document.querySelector(selector), box = node.getBoundingClientRect();
          return box.height > 0 && [box.top + 2, box.bottom - 2].every((y) =>
            node.contains(document.elementFromPoint(box.left + box.width / 2, y)));
        }""",
        arg=selector,
    )


def cut_off(page):
    """Whatever reaches past the window's side, or holds more than it shows."""
    return page.evaluate(
        """[...document.querySelectorAll('button, a, table, td, input, select, .card')]
          .filter((node) => {
            const { left, right, width } = node.getBoundingClientRect();
            const spills = !node.matches('input, select') && node.scrollWidth > node.clientWidth + 1
            return width && (left < 0 || right > innerWidth || (node.clientWidth && spills));
          }).map((node) => node.id || node.textContent)"""
    )


@contextmanager
def stalled(service):
    """The service answers nothing for a while, as over a broken network."""
    process = psutil.Process(service.process.pid)
    process.suspend()
    try:
        yield
    finally:
        process.resume()


def picture(page, name):
    if folder := os.environ.get("BCI_ONLINE_PICTURES"):
        page.screenshot(path=Path(folder, f"{name}.png"))


def cause_a_warning(service):
    central = [name for name in service.status()["stream"]["channels"] if "C" in name]
    service.http.put("/api/electrodes", json={"without": central}).raise_for_status()
