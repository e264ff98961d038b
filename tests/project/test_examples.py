import subprocess
import sys

import pytest

from tests.helpers import ROOT, Sender, Service, running


@pytest.mark.parametrize("flags", [[], ["-DESP32"]])
def test_the_car_sketch(program, tmp_path, flags):
    words = [
        program("g++", "clang++"),
        "-std=c++11",
        "-Wall",
        "-Werror",
        *flags,
        f"-I{ROOT}/examples/car",
    ]
    subprocess.run(
        [*words, ROOT / "tests/project/car_test.cpp", "-o", tmp_path / "car"], check=True
    )
    assert subprocess.run(tmp_path / "car").returncode == 0


def test_the_python_clients(keep):
    service = keep(Service("--model", "synthetic-elm", "--stream", keep(Sender()).name))
    for script, target in (
        ("websocket_client", service.ws),
        ("lsl_client", f"{service.name}-commands"),
    ):
        with running(
            sys.executable, ROOT / f"examples/{script}.py", target, stdout=subprocess.PIPE
        ) as client:
            assert any(line.strip() == b"L" for line in client.stdout)
