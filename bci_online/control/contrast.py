"""How far a window stands out from what has lately been usual for this person."""

import math

USUAL_S, SPREAD_S = 25.0, 60.0  # the memories of the usual odds, and of how much they waver
FIRST_S = 5.0  # the starting values count as this much signal
# Odds that usually favour rest keep a third of that lead, so that a clear rest is clearly still.
# Odds that usually favour imagery keep nothing: that is a drift, and nobody's wish.
KEPT_LEAD = 1 / 3
LEAST_SPREAD = 0.25  # a model that is never sure of anything should not seem so by its ripples
# A window shows a change late, so this share of the last half second's trend is added.
TREND, TREND_S = 0.6, 0.5
MOST = 3.0  # no one window counts for more
SUREST = 1e-6


class Contrast:
    """The log odds of imagery, in units of their usual wavering. Above 0 speaks for imagery."""

    def __init__(self) -> None:
        self._usual, self._spread, self._seen_s = 0.0, 1.0, FIRST_S
        self._recent: float | None = None

    def push(self, rest_probability: float, seconds: float, is_moving: bool = False) -> float:
        """Imagery that is known to be meant, as it `is_moving`, does not become the usual."""
        rest = min(max(rest_probability, SUREST), 1 - SUREST)
        odds = math.log((1 - rest) / rest)
        trend = 0.0 if self._recent is None else odds - self._recent
        self._recent = odds - trend * math.exp(-seconds / TREND_S)
        self._seen_s += seconds
        deviation = odds - self._usual
        self._spread += (abs(deviation) - self._spread) * seconds / min(self._seen_s, SPREAD_S)
        if not is_moving:
            self._usual += deviation * seconds / min(self._seen_s, USUAL_S)
        level = self._usual - KEPT_LEAD * min(self._usual, 0.0)
        contrast = (odds + TREND * trend - level) / max(self._spread, LEAST_SPREAD)
        return min(max(contrast, -MOST), MOST)

    def interrupt(self) -> None:
        """The next window does not follow on from the last."""
        self._recent = None
