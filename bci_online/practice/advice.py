"""What to try next."""

from bci_online.errors import enumerated
from bci_online.practice.profile import Profile
from bci_online.ways.imagery import IMAGERY

IMAGERIES = IMAGERY.actions
FAIR_TRY = 3  # rounds, before one imagery is given up for a better one
EARLIEST_VERDICT = 2  # rounds, before a person is told that nothing shows
FAINT = 0.65  # of trials told from rest; after two rounds, luck gives that one time in twenty
TOO_SPOILT = 0.25
FEEL_IT = "Feel the movement rather than picture it, and keep repeating it until the cue ends."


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
        way = "Drive" if len(working) == len(scores) else "Drive, with “Weigh”"  # it needs only one
        either = enumerated(working, "or")
        lines.append(f"Imagining {either} works. That is enough to steer: try {way}.")
    if working and len(working) < len(scores) and len(tried) >= FAIR_TRY:
        lines.append(f"For steadier control, practise with {best} alone.")
    elif working:
        lines.append("More rounds make it steadier.")
    elif len(tried) < EARLIEST_VERDICT:
        lines.append(f"It is too early to tell, so do another round. {FEEL_IT}")
    elif overall.against_rest >= FAINT:
        lines.append(
            f"Your imagery shows, but faintly, and {best} shows best. Try Drive with “Weigh”, "
            f"which adds up weak evidence, and go on practising. {FEEL_IT}"
        )
    else:
        lines += _nothing_shows(profile)
    return lines


def _nothing_shows(profile: Profile) -> list[str]:
    used = {name for played in profile.rounds for name in played.imageries}
    fresh = [words for name, words in IMAGERIES.items() if name not in used]
    lines = [
        "So far your imagery cannot be told from rest, so steering would be mostly luck. That is "
        "not your fault: it is so for about one person in four, and it says nothing about your "
        "health or your effort."
    ]
    if fresh:
        lines.append(f"Try {enumerated(fresh, 'or')} instead: another movement may show better.")
    return [
        *lines,
        "You can also check for alpha in Set-up, to see that the electrodes work, and move some "
        "towards C3 and C4. Small real movements of the fingers often work better than imagined "
        "ones. Or come back another day, rested: some people need several.",
    ]
