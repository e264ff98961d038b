"""A score in plain words."""

from typing import Any

from bci_online.names import WORDS

USABLE = 0.7  # the accuracy that is commonly asked of a BCI for control


def percent(share: float | None) -> str:
    return "n/a" if share is None else f"{100 * share:.0f} %"


def _spoken(directions: list[str]) -> str:
    words = [WORDS[direction] for direction in directions]
    return f"{', '.join(words[:-1])} and {words[-1]}"


def verdict(score: dict[str, Any]) -> list[str]:
    """A few sentences about `Evaluation.summary`."""
    low, high = score["confidence_interval"]
    lines = [
        f"{percent(score['accuracy'])} of {score['trials']} "
        f"{'held-out trials' if score['held_out'] else 'trials, some seen in training,'} were "
        f"right (95 % interval {100 * low:.0f} to {percent(high)}). Guessing gives "
        f"{percent(score['chance'])}, "
        f"and up to {percent(score['chance_limit'])} needs no skill."
    ]
    if score["synthetic"]:
        lines.insert(0, "This is synthetic data: its score says nothing about real EEG.")
    if not score["better_than_chance"]:
        lines.append(
            "This model is no better than chance: its moves will be random. Check the electrodes, "
            "record more trials, or try fewer directions."
        )
    elif score["accuracy"] >= USABLE:
        return [*lines, f"That is good enough to steer {_spoken(score['directions'])}."]
    else:
        lines.append("That is better than chance, but steering will often go wrong.")
    usable = [s for s in score["subsets"] if s["accuracy"] > max(s["chance_limit"], USABLE - 1e-9)]
    for subset in usable:
        lines.append(
            f"{_spoken(subset['directions']).capitalize()} can be told apart: "
            f"{percent(subset['accuracy'])} among those alone. They were picked afterwards, so "
            f"expect a little less (train with --directions {','.join(subset['directions'])})."
        )
    if score["subsets"] and not usable:
        best = score["subsets"][0]
        lines.append(
            f"No two or three directions are under clear control; the best pair is "
            f"{_spoken(best['directions'])}, at {percent(best['accuracy'])}."
        )
    return lines
