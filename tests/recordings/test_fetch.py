import socket
import sys

import pytest

from tests.helpers import cli, free_port, running, wait_for


def serve(keep, folder):
    port = free_port()
    keep(running(sys.executable, "-m", "http.server", port, "-b", "127.0.0.1", "-d", folder))

    def is_up():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    wait_for(is_up)
    return f"http://127.0.0.1:{port}/"


@pytest.mark.slow
def test_it_downloads_and_prints_the_next_commands(keep, data, physionet, tmp_path):
    url = serve(keep, data / "physionet")
    said = cli("fetch", "physionet", "--subject", 2, "--url", url, cwd=tmp_path).stdout
    assert (tmp_path / "physionet/S002/S002R14.edf").read_bytes() == physionet(14).read_bytes()
    assert "S002R10.edf --labels physionet" in said and "replay physionet/S002/S002R12.edf" in said
    # What is there already needs no server.
    cli(
        "fetch",
        "physionet",
        "--subject",
        2,
        "--url",
        f"http://127.0.0.1:{free_port()}",
        cwd=tmp_path,
    )


@pytest.mark.slow
def test_a_wrong_checksum_or_a_missing_file_leaves_nothing(keep, tmp_path):
    (tmp_path / "site/S002").mkdir(parents=True)
    (tmp_path / "site/S002/S002R04.edf").write_text("not it")
    words = "fetch", "physionet", "--url", serve(keep, tmp_path / "site"), "--out", tmp_path / "out"
    assert "checksum" in cli(*words, status=2).stderr
    assert "404" in cli(*words, "--runs", 6, status=2).stderr
    assert "1 to 109" in cli(*words, "--subject", 110, status=2).stderr
    assert not [path for path in (tmp_path / "out").rglob("*") if path.is_file()]
