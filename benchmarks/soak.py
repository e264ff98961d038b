"""An hour of sped-up signal, with clients, people and holds coming and going: memory stays flat."""

import tempfile
from collections import deque
from pathlib import Path

import httpx
from common import imagery, table
from latency import Client, inlet_of, service

from bci_online.streams.lsl import keep_local, now

STEP_S, MINUTES = 2, 60
CHUNK = 32  # samples; much of a longer chunk would count as stale, which no game obeys
QUERIES = ("", "?device=true", "?topics=decision,status,game", "?topics=signal,cue")
PEOPLE = ("Ann", "Bob")


def main() -> None:
    keep_local()
    signal = imagery("S002").runs[4].signal[:, : 120 * 128]
    with (
        tempfile.TemporaryDirectory() as folder,
        service("bench-soak", "--record", str(Path(folder, "soak.xdf"))) as (outlet, port, child),
        httpx.Client(base_url=f"http://127.0.0.1:{port}/api", trust_env=False) as http,
    ):
        commands, clients, sizes, joined = inlet_of("bench-soak-commands"), deque[Client](), {}, 0
        for name in PEOPLE:
            http.post("/profiles", json={"name": name}).raise_for_status()
        start = now()
        for turn in range(MINUTES * 60 // STEP_S):
            minute, second = divmod(turn * STEP_S, 60)
            if second == 0 and minute % 5 == 0:
                http.put("/profile", json={"name": PEOPLE[minute % 2]}).raise_for_status()
                http.post("/game", json={}).raise_for_status()
            if second in (0, 56):
                http.post("/pause" if second else "/resume").raise_for_status()
                commands.flush()
            clients.append(Client(port, QUERIES[turn % len(QUERIES)]))
            joined += 1
            if len(clients) > 20:
                clients.popleft().close()
            for sent in range(turn * STEP_S * 128, (turn + 1) * STEP_S * 128, CHUNK):
                at = sent % signal.shape[1]
                outlet.push_chunk(signal[:, at : at + CHUNK].T, start + (sent + CHUNK) / 128)
                commands.pull_chunk(5, CHUNK // 16)
            for client in list(clients)[::2]:  # the others do not read
                client.drain()
            if second == 60 - STEP_S and (minute + 1) % 10 == 0:
                sizes[minute + 1] = child.memory_info().rss / 2**20
        rounds = len(http.get("/game").json()["rounds"])
    rows = [[minute, f"{mb:.1f}", f"{mb / sizes[10]:.3f}"] for minute, mb in sizes.items()]
    title = f"Memory, with {joined} clients in all and {rounds} rounds for one of two people"
    table(title, ["Minutes of signal", "Resident, MB", "Times that at 10 minutes"], rows)


if __name__ == "__main__":
    main()
