"""The search's parameters. Odds are natural logarithms, and lengths are spans.

What a seam is worth is not among them: `python -m models.train` fits that. The tolerances of the compiled
geometry stand at the top of `fit/group_pose.py`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    # Log-odds that are added to what training gives: to each seam's worth, and to the price of each merge.
    # Where a wall has survived whole enough to close many loops, several fair seams are safer than one good one.
    leaning_with_loops: tuple[float, float] = (0.6, 1.0)
    many_loops: float = 0.3  # for each merge, from which that counts in full
    fewest_merges: int = 60  # that the loops are shared among, so that a few by luck count for little
    # The pieces of one lot are alike in their paint, so several seams agree by luck more often. A register sorts too.
    leaning_in_lots: tuple[float, float] = (-1.5, -1.5)

    # What is offered to clingo.
    faintest_lead: float = -8.0  # the score below which a candidate seam is not fitted
    faintest_offer: float = -5.0  # log-odds below the price of a merge, down to which matches are offered
    offers_for_each: int = 10  # matches of a body in one call
    bodies: int = 32  # in a neighbourhood; longer chains of poses drift until true loops fail to close
    most_bodies: int = 200  # where they can hang on a large group or a picture, and so make no long chain
    loop_reach: float = -8.0  # the summed log-odds of two matches, down to which the seam between them is read
    failures: int = 2  # times that a match may come to nothing before it waits for a change near it

    # A sweep.
    firm: float = 2.5  # log-odds above the threshold, from which a part of a group is not freed
    doubts: tuple[float, ...] = (0.0, 2.0)  # log-odds taken off each further seam when freeing, sweep by sweep
    supposed: tuple[float, ...] = (-0.5, -1.5, -2.0, -2.0)  # log-odds down to which each round supposes
    shaking: float = 0.7  # the spread of the log-odds that chance adds to a supposed match
    stalled: float = 0.03  # the share of the bodies that a sweep must merge to spare the next one its supposing
    patience: int = 3  # sweeps of supposing that a fragment takes part in, once nothing near it changes
    sweeps: int = 60  # at most
    rematch_share: float = 0.6  # of the open rim: once only this much is left, it is matched again
    corner_poses: int = 16  # tried in each corner of a group's outline

    # clingo's effort, in conflicts rather than seconds so that every machine finds the same.
    proving_conflicts: int = 3000
    improving_conflicts: int = 300

    # Wall rules hold of one stretch of wall, so they count only in a lot or a circle of no more fragments than:
    one_stretch: int = 60

    # Drafts.
    largest_lot: int = 40  # groups and loose fragments
    belonging: float = 6.0  # log-odds that a body gains by finding any place in its lot
    easing: tuple[float, ...] = (0.0, -1.0)  # the thresholds, in log-odds, at which the search grows the best draft
    drafting_conflicts: int = 12_000  # in place of `improving_conflicts`, for the best draft
    revisions: int = 24  # times that clingo frees part of the best draft, where it has not proved it the best
    draft_samples: int = 16
    drafts: int = 4  # that are kept of each lot
    different: float = 0.25  # the share of a draft's matches that each better one must lack

    # Places on an old picture.
    faintest_place: float = -4.5  # log-odds
    places_for_each: int = 5  # searched places of a fragment, or of a group

    # The user's answers.
    fewest_answers: int = 30  # from which the probabilities are recalibrated
