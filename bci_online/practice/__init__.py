"""Practice: a person's profile, and what is learnt from each of their rounds."""
