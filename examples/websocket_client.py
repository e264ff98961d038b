"""Print each command: python websocket_client.py [ws://127.0.0.1:8000/ws]"""

import json
import sys

from websockets.sync.client import connect

with connect(sys.argv[1] if len(sys.argv) > 1 else "ws://127.0.0.1:8000/ws") as service:
    for text in service:
        message = json.loads(text)
        if message["type"] == "decision" and not message["stale"]:
            print(message["command"], message["reason"] or "", flush=True)
