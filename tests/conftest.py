import os
import shutil
import tempfile
import threading
import uuid
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from bci_online.streams.lsl import LOCAL_CONFIG

# Before anything loads liblsl: loopback only, and a session that no other test process shares.
_FOLDER = tempfile.TemporaryDirectory()
Path(_FOLDER.name, "lsl.cfg").write_text(f"{LOCAL_CONFIG}SessionID = {uuid.uuid4().hex}\n")
os.environ["LSLAPICFG"] = str(Path(_FOLDER.name, "lsl.cfg"))
os.environ["BCI_ONLINE_HOME"] = _FOLDER.name
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
os.environ.pop("BCI_ONLINE_TOKEN", None)

KEPT_BY_LIBRARIES = ("joblib", "tqdm")  # pools that serve the whole process

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"No test may skip in CI: {report.longrepr}"
    return report


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Compile the usual kernels once, before each of the workers would."""
    from bci_online import load_model
    from bci_online.service.live.loop import warm_up

    warm_up(load_model("synthetic-elm"))


def pytest_itemcollected(item):
    if "page" in item.fixturenames:
        item.add_marker(pytest.mark.slow)


def pytest_collection_modifyitems(items):
    """Start with a test that needs a longer timeout, lest the run end waiting for it."""
    items.sort(key=lambda item: item.get_closest_marker("timeout") is None)


@pytest.fixture(autouse=True)
def no_thread_is_left():
    before = set(threading.enumerate())
    yield
    for thread in set(threading.enumerate()) - before:
        if not type(thread).__module__.startswith(KEPT_BY_LIBRARIES):
            thread.join(20)
            assert not thread.is_alive(), f"{thread.name} still runs"


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("BCI_ONLINE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the public recordings: set BCI_ONLINE_DATA (docs/architecture.md)")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def physionet(data):
    return lambda run, subject=2: data / f"physionet/S00{subject}/S00{subject}R{run:02}.edf"


@pytest.fixture(scope="session")
def eeg(physionet):
    """Real EEG that no bundled model has seen: 16 channels at 128 Hz."""
    from bci_online.names import SENSORIMOTOR_16
    from bci_online.recordings import read_recording
    from bci_online.training.datasets import whole_signal

    return whole_signal(read_recording(physionet(12)), SENSORIMOTOR_16)


@pytest.fixture(scope="session", params=["synthetic", pytest.param("real", marks=pytest.mark.slow)])
def head(request):
    """EEG as `eeg` has it, and a model that fits it. The synthetic one needs no recordings."""
    from bci_online import load_model
    from bci_online.recordings.synthetic import synthetic_recording

    if request.param == "real":
        real = request.getfixturevalue("eeg")
        return SimpleNamespace(eeg=real, model=load_model("physionet-s002-elm"))
    return SimpleNamespace(eeg=synthetic_recording(3, 5).data, model=load_model("synthetic-elm"))


@pytest.fixture(scope="session")
def model():
    from bci_online import load_model

    return load_model("synthetic-elm")


@pytest.fixture(scope="session")
def program():
    def find(*names):
        path = os.environ["PATH"] + os.pathsep + "/usr/sbin"
        found = next(filter(None, (shutil.which(name, path=path) for name in names)), None)
        return found or pytest.skip(f"needs {names[0]}, which is not installed")

    return find


@pytest.fixture
def keep():
    """Enters a context manager for the length of the test."""
    with ExitStack() as stack:
        yield stack.enter_context


@pytest.fixture
def page(program):
    from playwright.sync_api import expect, sync_playwright

    path = program("chromium", "chromium-browser", "google-chrome")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking"]
        )
        page, problems = browser.new_page(), []
        page.set_default_timeout(90_000)  # a command can take that long to start on a busy computer
        page.on("pageerror", lambda error: problems.append(error))
        page.on("dialog", lambda dialog: problems.append(dialog))
        page.on("request", lambda r: r.url.startswith("http://127.0.0.1") or problems.append(r.url))
        yield page
        browser.close()
    assert problems == []
