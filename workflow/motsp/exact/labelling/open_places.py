"""Which places a partial solution can still visit, under the rules and against the clock.

A place is *open* until it is visited or *dropped*. Dropping one drops all that must come after it,
so the stops that an open place comes after are either open or were visited on this route.
A set of places is a row of words, with a bit for each.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, kernel
from motsp.routes.definition import NEVER, NONE, Integers, Model, end_set, start_set
from motsp.routes.ways import listed_ways

Flags = NDArray[np.bool_]

_BITS = 64


class Reach(NamedTuple):
    """What holds for every allowed solution. No time here is more than the true one."""

    between: Flags  # By place, whether it is a stop between the ends.
    can_follow: Flags  # By tail and head.
    stays: Integers
    shortest: Integers  # From leaving one place to arriving at another, by way of any others.
    deadlines: Integers  # The latest start of each place's visit.
    approach: Integers  # The time of the quickest way into each place.
    urgent: Integers  # The places that must be visited and have a deadline, the earliest first.
    before: Integers  # By place, the words of those that must be visited before it.
    later: Integers  # By place, the words of itself and of all that are dropped with it.
    end: int  # The place of the end, which stays open, or NONE if the routes return.
    has_choices: bool  # Whether some place need not be visited.


def places_of(model: Model, index: int) -> Integers:
    """Those of one set."""
    nodes = model.members[model.sets[index]["first"] : model.sets[index]["last"]]
    return np.unique(model.nodes["place"][nodes]).astype(np.int64)


def words_of(flags: Flags) -> Integers:
    """The last axis, packed."""
    padding = [(0, 0)] * (flags.ndim - 1) + [(0, -flags.shape[-1] % _BITS)]
    packed = np.packbits(np.pad(flags, padding), axis=-1, bitorder="little")
    return np.ascontiguousarray(packed).view("<i8").astype(np.int64)


def reach_of(model: Model) -> Reach:
    count, sets = len(model.places), model.places["set"]
    between = sets != NONE
    is_alone = np.bincount(sets[between], minlength=len(model.sets))[sets] == 1
    is_certain = between & is_alone & model.sets["is_required"][sets]
    numbers, tails, heads = listed_ways(model.ways)
    quickest = np.full((count, count), NEVER)
    durations = model.ways.details["duration"][numbers] if len(model.ways.details) else 0
    np.minimum.at(quickest, (tails, heads), durations)
    quickest[between, between] = NEVER

    openings, deadlines, stays = _widest_windows(model)
    shortest = quickest.copy()
    _shorten(shortest, stays, between)
    starts, ends = places_of(model, start_set(model)), places_of(model, end_set(model))
    departure = max(model.departure, openings[starts].min() if model.returns else 0)
    openings = np.minimum(np.maximum(openings, departure + shortest[starts].min(axis=0)), NEVER)
    leaving = np.where(between, openings + stays, departure)
    last_leaving = (deadlines[ends] - shortest[:, ends]).max(axis=1)
    is_bounded = between & (deadlines[ends].max() < NEVER)
    deadlines = np.where(is_bounded, np.minimum(deadlines, last_leaving - stays), deadlines)

    after = order_of(model)
    before = after.copy()
    can_follow = leaving[:, None] + quickest <= np.minimum(deadlines, NEVER - 1)
    if model.most_routes == 1:
        is_too_late = leaving[:, None] + shortest > np.minimum(deadlines, NEVER - 1)
        before |= is_too_late & is_certain & between[:, None] & ~np.eye(count, dtype=bool)
        before[np.ix_(ends, is_certain)] = True
        # A stop that lies between two others keeps them apart.
        ahead = before[:, between] & is_certain[between]
        behind = np.where(between[:, None], before[between].T, True)
        can_follow &= behind.astype(np.float32) @ ahead.T.astype(np.float32) == 0
    can_follow &= ~(before & between & between[:, None])
    urgent = np.flatnonzero(is_certain & (deadlines < NEVER))
    return Reach(
        between=between,
        can_follow=can_follow,
        stays=stays,
        shortest=shortest,
        deadlines=deadlines,
        approach=np.where(can_follow, quickest, NEVER).min(axis=0),
        urgent=urgent[np.argsort(deadlines[urgent], kind="stable")],
        before=words_of(before),
        later=words_of(after.T | np.eye(count, dtype=bool)),
        end=NONE if model.returns else int(ends[0]),
        has_choices=bool((between & ~is_certain).any()),
    )


def first_open(model: Model, reach: Reach) -> Integers | None:
    """The places that are open before any is visited, or None if the rules already conflict."""
    usable = reach.between | (np.arange(len(model.places)) == reach.end)
    dropped = np.bitwise_or.reduce(reach.later[~usable], axis=0)
    places = words_of(usable) & ~dropped
    return places if keeps_required(model, reach, words_of(usable), places) else None


def _widest_windows(model: Model) -> tuple[Integers, Integers, Integers]:
    """By place: the earliest and the latest start of a visit, and the shortest stay."""
    nodes, count = model.nodes[model.members], len(model.places)
    openings, stays = np.full((2, count), NEVER)
    deadlines = np.zeros(count, np.int64)
    np.minimum.at(openings, nodes["place"], nodes["earliest"])
    np.minimum.at(stays, nodes["place"], nodes["stay"])
    np.maximum.at(deadlines, nodes["place"], np.where(nodes["is_soft"], NEVER, nodes["latest"]))
    return openings, deadlines, stays


def order_of(model: Model) -> Flags:
    """Whether the place of the row comes after that of the column, directly or not."""
    after = np.zeros((len(model.places),) * 2, bool)
    counts = model.places["last_earlier"] - model.places["first_earlier"]
    after[np.repeat(np.arange(len(counts)), counts), model.earlier] = True
    for place in np.unique(model.earlier):
        after[after[:, place]] |= after[place]
    return after


@kernel
def _shorten(times: Integers, stays: Integers, between: Flags) -> None:
    """Floyd and Warshall's method. The direct way need not be the quickest."""
    for via in range(len(times)):
        for tail in range(len(times) if between[via] else 0):
            there = times[tail, via] + stays[via]
            for head in range(len(times) if there < NEVER else 0):
                times[tail, head] = min(times[tail, head], there + times[via, head])


@inlined
def has(places: Integers, place: int) -> bool:
    return bool(places[place >> 6] >> (place & 63) & 1)


@inlined
def copy(source: Integers, target: Integers) -> None:
    for index in range(len(target)):
        target[index] = source[index]


@inlined
def share_any(places: Integers, others: Integers) -> bool:
    shared = 0
    for word in range(len(places)):
        shared |= places[word] & others[word]
    return shared != 0


@inlined
def _drop(reach: Reach, places: Integers, place: int) -> bool:
    """Returns whether it was open."""
    was_open = has(places, place)
    for word in range(len(places) if was_open else 0):
        places[word] &= ~reach.later[place, word]
    return was_open


@inlined
def is_open(model: Model, places: Integers, index: int) -> bool:
    """Whether some place of a set is."""
    found = False
    for member in range(model.sets[index]["first"], model.sets[index]["last"]):
        found |= has(places, model.nodes[model.members[member]]["place"])
    return found


@helper
def first_open_set(model: Model, places: Integers, if_required: bool) -> int:
    """The set of the start, if there is none."""
    for index in range(start_set(model)):
        if (model.sets[index]["is_required"] or not if_required) and is_open(model, places, index):
            return index
    return start_set(model)


@helper
def keeps_required(
    model: Model, reach: Reach, before: Integers, after: Integers, visited: int = NONE
) -> bool:
    """Whether the end, and each required set but the one just `visited`, are still open."""
    for index in range(start_set(model)):
        is_needed = model.sets[index]["is_required"] and index != visited
        if is_needed and is_open(model, before, index) and not is_open(model, after, index):
            return False
    return reach.end == NONE or has(after, reach.end)


@helper
def step(
    model: Model, reach: Reach, label: np.void, head: int, before: Integers, after: Integers
) -> bool:
    """Write what is open once the label has gone on to `head`. Returns whether it may."""
    copy(before, after)
    left, entered = model.places[label["place"]]["cluster"], model.places[head]["cluster"]
    at_start, dropped = model.places[label["start"]]["cluster"], False
    if entered != NONE and left != entered == at_start and head != label["start"]:
        return False
    # Each route may begin with stops of the start's cluster.
    if left != NONE and left != entered and (left != at_start or model.most_routes == 1):
        for place in range(len(model.places)):
            if model.places[place]["cluster"] == left:
                dropped |= _drop(reach, after, place)
    index = model.places[head]["set"]
    if index != NONE:
        if not has(after, head):
            return False
        after[head >> 6] &= ~(1 << (head & 63))
        for member in range(model.sets[index]["first"], model.sets[index]["last"]):
            dropped |= _drop(reach, after, model.nodes[model.members[member]]["place"])
    if label["is_parked"] and label["routes"]:
        dropped |= _drop_followers(model, reach, before, after)
    return not dropped or keeps_required(model, reach, before, after, index)


@helper
def _drop_followers(model: Model, reach: Reach, before: Integers, after: Integers) -> bool:
    """Those that had to be on the route that has ended."""
    dropped = False
    for place in range(len(model.places)):
        own = model.places[place]
        for index in range(own["first_earlier"], own["last_earlier"]):
            if not has(before, model.earlier[index]):
                dropped |= _drop(reach, after, place)
    return dropped


@helper
def drop_sets_below(model: Model, reach: Reach, places: Integers, lowest: int) -> None:
    for place in range(len(model.places)):
        if 0 <= model.places[place]["set"] < lowest:
            _drop(reach, places, place)


@helper
def drop_unreachable(reach: Reach, places: Integers, tail: int, time: int) -> bool:
    dropped = False
    for place in range(len(reach.between)):
        if time + reach.shortest[tail, place] > reach.deadlines[place] and reach.between[place]:
            dropped |= _drop(reach, places, place)
    return dropped


@helper
def last_leaving(reach: Reach, places: Integers, tail: int) -> int:
    """After this time, one route from `tail` cannot visit all the open places that it must."""
    last, needed = NEVER, 0
    for place in reach.urgent:
        if has(places, place):
            needed = min(needed + reach.approach[place], NEVER)
            last = min(last, reach.deadlines[place] - max(needed, reach.shortest[tail, place]))
            needed += reach.stays[place]
    return last
