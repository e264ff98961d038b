"""How far a window stands out from what has lately been usual for this person."""

import math

USUAL_S, SPREAD_S = 25.0, 60.0  # the memories of the usual odds, and of how much they waver
FIRST_S = 5.0  # the starting values count as this much signal
# Odds that usually favour rest keep this share of that lead. Odds that usually favour imagery keep
# nothing of theirs: that is a drift, and nobody's wish.
KEPT_LEAD = 0.2
DOUBT = 0.15  # is taken off every window, so that the usual speaks against a move
LEAST_SPREAD = 0.2  # a model that is never sure of anything should not seem so by its ripples
CLEAR_REST = -3.0  # odds below these never speak for imagery, whatever is usual
MOST = 3.0  # no one window counts for more
SUREST = 1e-6


class Contrast:
    """The log odds of imagery, in units of their usual wavering. Above 0 speaks for imagery."""

    def __init__(self) -> None:
        self._usual, self._spread, self._seen_s = 0.0, 1.0, FIRST_S

    def push(self, rest_probability: float, seconds: float, is_moving: bool = False) -> float:
        """Imagery that is known to be meant, as it `is_moving`, does not become the usual."""
        rest = min(max(rest_probability, SUREST), 1 - SUREST)
        odds = math.log((1 - rest) / rest)
        self._seen_s += seconds
        deviation = odds - self._usual
        self._spread += (abs(deviation) - self._spread) * seconds / min(self._seen_s, SPREAD_S)
        if not is_moving:
            self._usual += deviation * seconds / min(self._seen_s, USUAL_S)
        level = self._usual - KEPT_LEAD * min(self._usual, 0.0)
        contrast = (odds - level) / max(self._spread, LEAST_SPREAD) - DOUBT
        return max(min(contrast, odds - CLEAR_REST, MOST), -MOST)
