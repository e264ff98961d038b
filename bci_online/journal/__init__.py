"""The journal: what a recording says of how it was decoded, so that it can be decoded alike."""
