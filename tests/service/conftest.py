import errno
import os
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from bci_online import whole_files
from bci_online.streams import stream_link
from tests.service.rig import Rig


@pytest.fixture
def serve(keep, tmp_path, monkeypatch):
    """Starts a `Rig` on the test's data folder. It waits for no twin of a stream."""
    monkeypatch.setattr(stream_link, "SETTLE_S", 0)
    return lambda *given, **settings: keep(Rig(tmp_path / "home", *given, **settings))


@pytest.fixture
def full_disk(monkeypatch):
    """Inside `with full_disk():`, every stored file fails after it has been begun."""

    def refuse(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    @contextmanager
    def filled():
        with monkeypatch.context() as patch:
            patch.setattr(whole_files, "os", SimpleNamespace(fsync=refuse))
            yield

    return filled
