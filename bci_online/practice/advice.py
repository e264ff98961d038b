"""What to try next."""

from bci_online.errors import enumerated
from bci_online.practice.profile import Profile
from bci_online.ways.imagery import IMAGERY

IMAGERIES = IMAGERY.actions
FAIR_TRY = 3  # rounds, before an imagery is given up
TOO_SPOILT = 0.25


def advise(profile: Profile) -> list[str]:
    """A few sentences, from the rounds so far."""
    overall, newest, lines = profile.overall, profile.rounds[-1].score, []
    if overall is None:
        return []
    if (newest or overall).spoilt > TOO_SPOILT:
        lines.append(
            "Much of the signal was spoilt. Keep still, blink between cues, and check the "
            "electrodes in Set-up."
        )
    scores = overall.imageries
    working = [IMAGERIES[name] for name, score in scores.items() if score.works]
    best = IMAGERIES[max(scores, key=lambda name: scores[name].against_rest)]
    tried = [r for r in profile.rounds if r.imageries == profile.imageries]
    if working:
        way = "Drive" if len(working) == len(scores) else "Drive, with “Scan”"  # it needs only one
        either = enumerated(working, "or")
        lines.append(f"Imagining {either} works. That is enough to steer: try {way}.")
    if working and len(working) < len(scores) and len(tried) >= FAIR_TRY:
        lines.append(f"For steadier control, practise with {best} alone.")
    elif working:
        lines.append("More rounds make it steadier.")
    elif len(tried) < FAIR_TRY:
        lines.append(
            "It is too early to tell, so do another round. Feel the movement rather than picture "
            "it, and keep repeating it until the cue ends."
        )
    else:
        used = {name for played in profile.rounds for name in played.imageries}
        fresh = [words for name, words in IMAGERIES.items() if name not in used]
        lines.append(
            f"Nothing works yet. Try {enumerated(fresh, 'or')} instead."
            if fresh
            else f"Nothing works yet, and {best} came nearest. Check for alpha in Set-up, move "
            "electrodes towards C3 and C4, or come back another day: some people need several."
        )
    return lines
