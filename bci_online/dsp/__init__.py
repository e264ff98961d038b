"""Signal processing on arrays, and what a source's columns mean."""
