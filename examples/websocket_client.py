"""Print each command: python websocket_client.py [ws://127.0.0.1:8000/ws]"""

import json
import sys

from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

url = sys.argv[1] if len(sys.argv) > 1 else "ws://127.0.0.1:8000/ws"
try:
    with connect(url) as service:
        while True:
            try:
                message = json.loads(service.recv(timeout=1))
            except TimeoutError:
                print("STOP silence", flush=True)
                continue
            if message["type"] == "decision" and message["stale"]:
                print("STOP stale", flush=True)  # it came too late to steer by
            elif message["type"] == "decision":
                print(message["command"], message["reason"] or "", flush=True)
except (ConnectionClosed, KeyboardInterrupt):
    print("STOP closed")
except OSError:
    sys.exit(f"Nothing answers at {url}. Start bci-online first.")
