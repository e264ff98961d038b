"""The four-target game, its scores, and the tally of a replay."""
