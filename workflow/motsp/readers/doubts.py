"""One pass over what was read, whatever its format, that warns of what is implausible."""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from motsp.instances.blocks import row_blocks
from motsp.instances.distances import Floats, Points, great_circle
from motsp.instances.instance import Instance
from motsp.instances.legs import MatrixLegs, joined_pairs
from motsp.instances.limits import MAX_CITIES
from motsp.instances.names import look_alikes
from motsp.instances.spans import usable_legs
from motsp.instances.units import find_unit
from motsp.readers.headings import suggests, suggests_cost
from motsp.readers.schema import columns_flag, flag, listed, warn
from motsp.readers.tables import Cities, Cost, sources_of

_MANY_ZEROS = 0.02  # With this share of its legs free, a table probably writes 0 for "no road".
_FAR_SNAP_METRES = 1000
# Few people live beyond these latitudes, but many beyond the same longitudes.
_PEOPLED_LATITUDES = (-56, 72)
# What is typed for "no road": 9999, 11111111.11, 1000000, or the largest integer of some type.
_ROUND_NUMBER = re.compile(r"(\d)\1{2,}(?:\.\1*)?|10{3,}|32767|65535|2147483647|4294967295")
_ROUND_GAP, _ANY_GAP = 3, 100  # How many times the next cost a placeholder is, at least.
_SAMPLE = 20_000

Pairs = NDArray[np.bool_] | None  # As `allowed_pairs` gives them.


def doubt(instance: Instance, costs: list[Cost], lists: list[Cities], allowed: Pairs) -> None:
    """`costs` are the objectives as their tables gave them, and `lists` the other places."""
    tables = dict.fromkeys(cost.cities for cost in costs)
    for cities in (*tables, *lists):
        _doubt_origin(cities)
        _doubt_slips(cities)
        _doubt_snaps(cities)
        _doubt_spellings(cities)
    if pair := look_alikes(modes := instance.mode_names):
        first, second = (modes[at] for at in pair)
        warn(f"{sources_of(tables)}: {second!r} is read as another mode than {first!r}")
    if instance.asked and not costs[0].cities.are_loosely_named:
        return  # The benchmark formats rule legs out by huge costs, and are meant to.
    given = [cost for cost in costs if not isinstance(cost.values, Points)]
    for cost in given:
        _doubt_placeholder(cost)
        _doubt_multiplier(cost)
    for cities in () if instance.asked else tables:  # Two jobs of a trip may share a place.
        _doubt_zeros([cost for cost in given if cost.cities is cities])
    _doubt_lonely_cities(instance, costs, allowed)
    if given:
        _doubt_proportion(instance)


def _doubt_origin(cities: Cities) -> None:
    """On a plane, 0,0 is an ordinary place, unless all the others are far from it."""
    if (points := cities.coordinates) is None or (is_placed := points.any(axis=1)).all():
        return
    others = points[is_placed]
    is_apart = (
        len(others) > 2 and np.abs(others).min(axis=0).max() > 20 * np.ptp(others, axis=0).max()
    )
    if cities.geographic or is_apart:
        names = listed([cities.shown(at) for at in np.flatnonzero(~is_placed)])
        warn(
            f"{cities.source}: {names} lies at 0,0, where a failed search for an address puts it. "
            "Give its position, or remove it"
        )


def _doubt_slips(cities: Cities) -> None:
    if not cities.geographic or (points := cities.coordinates) is None or not points.any():
        return
    is_null = ~points.any(axis=1)
    centre = np.median(points[~is_null], axis=0)[:, None]
    distances = great_circle(points.T, centre)
    reach = max(5 * float(np.median(distances[~is_null])), 50)
    slips = {
        "latitude and longitude were swapped": points[:, ::-1],
        "longitude had the other sign": points * (-1, 1),
        "latitude had the other sign": points * (1, -1),
    }
    is_far = (distances > 4 * reach) & ~is_null
    for slip, mended in slips.items():
        if (is_slip := is_far & (great_circle(mended.T, centre) < reach)).any():
            names = listed([cities.shown(at) for at in np.flatnonzero(is_slip)])
            warn(
                f"{cities.source}: {names} lies {distances[is_slip].min():,.0f} km from the other "
                f"places, but would be among them if its {slip}"
            )
            is_far &= ~is_slip
    (east,), (north,) = centre
    south_most, north_most = _PEOPLED_LATITUDES
    if not south_most < north < north_most and south_most < east < north_most:
        warn(
            f"{cities.source}: the places lie near a pole, at latitude {north:.0f}. "
            "If latitude and longitude are swapped, say so with --columns lat=HEADING,lon=HEADING"
        )


def _doubt_snaps(cities: Cities) -> None:
    if cities.snaps is not None and len(far := np.flatnonzero(cities.snaps > _FAR_SNAP_METRES)):
        moves = [f"{cities.shown(at)} by {cities.snaps[at] // 100 / 10:g} km" for at in far]
        warn(
            f"{cities.source}: to snap the places to a road, the service moved {listed(moves)}. "
            "Are they on its map, with the longitude first?"
        )


def _doubt_spellings(cities: Cities) -> None:
    if cities.named and not cities.are_loosely_named and (pair := look_alikes(cities.names)):
        first, second = (cities.named[at] for at in pair)
        warn(
            f"{cities.source}, line {second.line}: {second.name!r} is read as another city than "
            f"{first.name!r} on line {first.line}"
        )


def _blocks(cost: Cost) -> Iterator[Floats]:
    """The values of its legs a few at a time, with 0 for a matrix's diagonal."""
    values = np.asarray(cost.values)
    for rows in row_blocks(len(values), values[:1].size or 1):
        block = values[rows]
        if values.ndim == 2 and block.diagonal(rows.start).any():
            block = block.copy()
            np.fill_diagonal(block[:, rows], 0)
        yield block


def _greatest_below(cost: Cost, limit: float) -> float:
    greatest = 0.0
    for block in _blocks(cost):
        own = block.max()
        greatest = max(greatest, own if own < limit else block[block < limit].max(initial=0))
    return float(greatest)


def _doubt_placeholder(cost: Cost) -> None:
    greatest = _greatest_below(cost, np.inf)
    written, below = f"{greatest:.15g}", _greatest_below(cost, greatest)
    gap = _ROUND_GAP if _ROUND_NUMBER.fullmatch(written) else _ANY_GAP
    if below and greatest >= below * gap and (gap == _ROUND_GAP or cost.cities.count > 3):
        warn(
            f"{cost.cities.source}: {cost.name} has costs of {written}, though no other is above "
            f"{below:.15g}. If that stands for no road, give --no-leg {written}"
        )


def _doubt_multiplier(cost: Cost) -> None:
    """A factor or a speed does not add up along a route, as a cost does."""
    values = next(_blocks(cost), np.zeros(0)).ravel()
    values = values[(values > 0) & (values < np.inf)]
    is_small = len(values) > 3 and values.min() >= 0.5 and values.max() <= 3 and (values % 1).any()
    is_around_one = is_small and (values.min() <= 1 <= values.max())
    is_unexplained = not (cost.unit or suggests_cost(cost.name))
    if suggests(cost.name, "factor") or (is_around_one and is_unexplained):
        warn(
            f"{cost.cities.source}: {cost.name} looks like a multiplier or a rate, but is summed "
            f"as a cost. If it is none, give {columns_flag(ignore=cost.name)}"
        )


def _doubt_zeros(costs: list[Cost]) -> None:
    """A service says null for no road, and a price of 0 is ordinary."""
    units = [find_unit(cost.unit) for cost in costs]
    if not costs or all(
        unit and (unit.is_money or costs[0].cities.are_loosely_named) for unit in units
    ):
        return
    together = zip(*map(_blocks, costs), strict=True)
    zeros = sum(
        int(np.count_nonzero(np.logical_and.reduce([each == 0 for each in blocks])))
        for blocks in together
    )
    diagonal = 0 if costs[0].legs else costs[0].cities.count
    zeros, legs = zeros - diagonal, np.asarray(costs[0].values).size - diagonal
    if zeros and zeros >= _MANY_ZEROS * legs:
        warn(
            f"{costs[0].cities.source}: {zeros} of {legs} legs cost 0, and are taken to be free. "
            "If 0 stands for no road, give --no-leg 0"
        )


def allowed_pairs(instance: Instance) -> Pairs:
    """Which cities have a leg to which. None if all have, or if there are too many cities."""
    if instance.n_cities > MAX_CITIES:
        return None
    if not isinstance(legs := instance.legs, MatrixLegs):
        return joined_pairs(legs.tails, legs.heads, instance.n_cities)
    return None if instance.forbidden is None else usable_legs(instance)


def _doubt_lonely_cities(instance: Instance, costs: list[Cost], allowed: Pairs) -> None:
    """Where most cities have legs to most others, one that has few was misspelt or not found."""
    if allowed is None or (others := instance.n_cities - 1) < 3:
        return
    inward, outward = allowed.sum(axis=0), allowed.sum(axis=1)
    legs, lonely = inward + outward, np.flatnonzero(np.minimum(inward, outward) < others / 2)
    if len(lonely) and np.median(legs) >= 1.5 * others - 1 and 4 * len(lonely) <= others + 1:
        names = instance.city_names or range(1, instance.n_cities + 1)
        shown = listed([f"the city {names[at]!r} ({legs[at]} of {2 * others})" for at in lonely])
        sources = sources_of(cost.cities for cost in costs)
        warn(
            f"{sources}: unlike the others, {shown} lacks most of its legs in or out, which are "
            "forbidden. Is it misspelt, or was it not found?"
        )


def _doubt_proportion(instance: Instance) -> None:
    """Two objectives that are in proportion, to the rounding of their costs, offer no trade-off."""
    step = max(1, len(instance.legs.costs) // _SAMPLE) | 1
    costs = instance.legs.costs[::step]
    if isinstance(instance.legs, MatrixLegs) and instance.forbidden is not None:
        costs = costs[~instance.forbidden.ravel()[::step]]
    for first, second in combinations(range(instance.n_objectives), 2):
        coarse, fine = sorted(costs[:, [first, second]].T.astype(float), key=np.sum)
        if len(set(coarse[:500].tolist())) < 5:  # So few values are in proportion by chance.
            continue
        gap = np.abs(fine * coarse.sum() / fine.sum() - coarse).max()
        if gap <= min(1, coarse.max() / 20) + 1e-6 * coarse.max():
            names = instance.objective_names
            others = flag("--objectives", [name for at, name in enumerate(names) if at != second])
            warn(
                f"{names[second]} is in proportion to {names[first]}, like one cost given twice, "
                f"so there is no trade-off between them. To leave it out, give {others}"
            )
