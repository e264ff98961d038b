"""The live service: its loop, its HTTP and websocket API, and its dashboard."""
