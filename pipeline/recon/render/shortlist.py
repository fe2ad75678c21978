"""Which of the many suggestions are worth a person's time."""

from collections import Counter

from recon.layout import Layout, Suggestion, sure_groups

_PER_FRAGMENT = 5


def ranked_joins(layout: Layout) -> list[Suggestion]:
    return sorted(layout.joins, key=lambda join: -join.probability)


def worth_trying(layout: Layout) -> list[Suggestion]:
    """The best few suggestions of each fragment that would link its group to another, most probable first."""
    seen: Counter[str] = Counter()
    chosen, groups = [], sure_groups(layout)
    for suggestion in sorted(layout.suggestions, key=lambda suggestion: -suggestion.probability):
        a, b = suggestion.a, suggestion.b
        if suggestion.joined or groups[a] == groups[b]:
            continue
        if min(seen[a], seen[b]) < _PER_FRAGMENT:
            chosen.append(suggestion)
        seen[a] += 1
        seen[b] += 1
    return chosen


def status(suggestion: Suggestion) -> str:
    if suggestion.accepted:
        return "accepted"
    return "doubtful" if suggestion.doubtful else "joined" if suggestion.joined else "to try"
