"""Print each command: python lsl_client.py [bci-online-commands]"""

import sys

import pylsl

name = sys.argv[1] if len(sys.argv) > 1 else "bci-online-commands"
streams = pylsl.resolve_byprop("name", name, timeout=10)
if not streams:
    sys.exit(f"There is no stream {name!r}. Start bci-online first.")
inlet = pylsl.StreamInlet(streams[0])
while True:
    sample, _ = inlet.pull_sample(timeout=0.5)
    print(sample[0] if sample else "STOP", flush=True)  # silence means STOP too
