"""Limits that lie above real use. Past them, input is refused before it takes memory."""

MAX_CHANNELS = 512
MIN_RATE_HZ = 64  # the features reach 32 Hz
MAX_RATE_HZ = 20_000
MAX_MODEL_CHANNELS = 128
MAX_MODEL_BYTES = 256 * 2**20
MAX_WINDOW_SAMPLES = 2048
MAX_MESSAGE_BYTES = 64 * 2**10
MAX_CLIENTS = 1000
