"""A data folder of each release opens whole."""

import json
import shutil

import pytest

from tests.helpers import ROOT, Service, outlet, slow, stored_home, wait_for

NAME = "Synthetic head"


@pytest.mark.parametrize("newer_profile", [None, slow("profile-2")])
def test_a_stored_profile_and_streams_json(keep, tmp_path, newer_profile):
    home, sending = stored_home("115b16f", tmp_path), outlet("headset", 4)
    if newer_profile:
        shutil.copy(ROOT / f"tests/stored/{newer_profile}/profile.json", home / "profiles" / NAME)
    stored = json.loads((home / "profiles" / NAME / "profile.json").read_text())
    service = keep(Service("--data-dir", home, "--stream", "headset"))
    assert wait_for(lambda: service.status()["stream"])["channels"] == ["C3", "Cz", "C4", "Pz"]

    status = service.http.put("/api/profile", json={"name": NAME}).json()
    assert (status["scheme"], status["sensitivity"], status["without"]) == ("turn-go", 0.2, ["Pz"])
    assert (status["model"]["name"], status["model"]["channels"]) == (NAME, ["C3", "Cz", "C4"])

    assert holds(service.http.get("/api/game").json()["rounds"], stored.get("game_rounds", []))

    service.http.put("/api/sensitivity", json={"sensitivity": 0.3})
    saved = json.loads((home / "profiles" / NAME / "profile.json").read_text())
    assert saved == service.http.get("/api/profile").json()
    assert holds(saved, stored | {"sensitivity": 0.3, "format_version": saved["format_version"]})
    del sending


def holds(now, then):
    """Whether all that was stored is still there, beside any new fields."""
    if isinstance(then, dict):
        return all(holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then
