"""The floor for latency: a bare pylsl process that answers each hop of 16 samples."""

from bci_online.streams.lsl import keep_local, lsl

if __name__ == "__main__":
    keep_local()
    pylsl = lsl()
    outlet = pylsl.StreamOutlet(
        pylsl.StreamInfo("bench-echo-commands", "Markers", 1, 0, "string", "e")
    )
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", "bench-echo", timeout=60)[0])
    pending = 0
    while True:
        pending += len(inlet.pull_chunk(0.5, min_samples=1, as_numpy=True)[1])
        while pending >= 16:
            outlet.push_sample(["STOP"])
            pending -= 16
