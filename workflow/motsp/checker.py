"""The checker of certificates, whose format docs/certificates.md describes.

It shares nothing with the prover but the instance that the readers give, and computes with
integers only. A front is complete if its tours cost what it says, and every gap of it lies under a
corner that some part of the certificate shows to have no tour under it.
"""

import csv
import gzip
import hashlib
import json
import math
import zlib
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, pairwise
from operator import le, mul
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError, MotspError
from motsp.instances.instance import Instance

Point = tuple[int, ...]
Integers = NDArray[np.int64]

FORMAT_VERSION = 1
NO_LEG = -1
_KNOWN_OF_A_TRIP = {"from", "to", "open", "stops", "limits", "maximize"}
_MALFORMED = (OSError, EOFError, zlib.error, csv.Error, ValueError, LookupError, TypeError)


class CertificateError(MotspError):
    """A certificate does not prove its front complete. The message says where it fails."""


class Verified(NamedTuple):
    """What a certificate that has been accepted holds."""

    points: int
    parts: int
    bounds: int


def require(holds: Any, fault: str) -> None:
    if not holds:
        raise CertificateError(fault)


class Claim:
    """A trip as a closed tour through all nodes, whose costs are whole, from 0 and minimised."""

    def __init__(
        self, instance: Instance, trip: Mapping[str, Any], objectives: Sequence[str]
    ) -> None:
        """`trip` has the keys of run.json."""
        _require_plain(instance, trip, objectives)
        labels = instance.city_names or [str(city + 1) for city in range(instance.n_cities)]
        self.cities = sorted(map(labels.index, trip.get("stops") or labels))
        self.origin, self.destination = (
            None if trip.get(end) is None else self.cities.index(labels.index(trip[end]))
            for end in ("from", "to")
        )
        self.is_closed = not trip.get("open") and self.destination in (None, self.origin)
        self.objectives, stops = list(objectives), len(self.cities)
        columns = list(map(instance.objective_names.index, objectives))
        signs = [-1 if name in (trip.get("maximize") or ()) else 1 for name in objectives]
        self._factors = [
            s * 10 ** instance.decimals[k] for s, k in zip(signs, columns, strict=True)
        ]

        among, exists = np.ix_(self.cities, self.cities), ~np.eye(stops, dtype=bool)
        if instance.forbidden is not None:
            exists &= ~instance.forbidden[among]
        costs = instance.edges[among][:, :, columns] * signs
        # Every route has as many legs, so adding the same to each changes no comparison.
        added = -costs[exists].min(axis=0, initial=0)
        self._added = [int(each) * (stops if self.is_closed else stops - 1) for each in added]
        self.costs = np.where(exists[:, :, None], costs + added, NO_LEG)
        if not self.is_closed:
            self._add_dummies()

        self.ceilings = self.costs.max(axis=1).clip(0).sum(axis=0).tolist()
        for name, limit in (trip.get("limits") or {}).items():
            k = self.objectives.index(name)
            self.ceilings[k] = min(self.ceilings[k], math.floor(self.as_cost(k, str(limit))))

    def _add_dummies(self) -> None:
        """Close an open route by free legs. Symmetric costs stay symmetric."""
        stops = dummy = len(self.cities)
        undirected = stops > 2 and is_symmetric(self.costs)
        fixed = [end for end in (self.origin, self.destination) if end is not None]
        if undirected and len(fixed) == 1:
            legs = [(fixed[0], dummy), (dummy, dummy + 1)]
            legs += [(dummy + 1, stop) for stop in range(stops) if stop not in fixed]
        else:
            legs = [(dummy, stop) for stop in range(stops) if self.origin in (None, stop)]
            legs += [(stop, dummy) for stop in range(stops) if self.destination in (None, stop)]
        added = (0, max(map(max, legs)) + 1 - stops)
        self.costs = np.pad(self.costs, (added, added, (0, 0)), constant_values=NO_LEG)
        for tail, head in legs:
            self.costs[tail, head] = 0
            if undirected:
                self.costs[head, tail] = 0

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.costs.astype("<i8").tobytes()).hexdigest()

    def as_cost(self, objective: int, value: str) -> Fraction:
        """A route's value, in the user's units and sign, as a cost of its closed tour."""
        return Fraction(value) * self._factors[objective] + self._added[objective]

    def point_of(self, cities: list[int]) -> Point:
        """The costs of the route through these cities, which are numbered from 0."""
        require(sorted(cities) == self.cities, "the tour does not visit every stop once")
        order = np.searchsorted(self.cities, cities).tolist()
        if not self.is_closed:
            require(self.origin in (None, order[0]), "the route has the wrong start")
            require(self.destination in (None, order[-1]), "the route has the wrong end")
        elif len(order) > 1:
            order.append(order[0])
        legs = self.costs[order[:-1], order[1:]]
        require((legs != NO_LEG).all(), "the tour uses a leg that does not exist")
        return tuple(sum(column) for column in legs.T.tolist())


def _require_plain(instance: Instance, trip: Mapping[str, Any], objectives: Sequence[str]) -> None:
    asked = {key for key, value in trip.items() if value not in (None, False, (), [], {})}
    limits = trip.get("limits") or {}
    causes = {
        "more than two objectives": len(objectives) > 2,
        "several ways to travel a leg": not instance.has_matrices,
        "a street map": instance.streets is not None,
        "an objective that is no column": not set(objectives) <= set(instance.objective_names),
        "a limit on what is no objective": not set(limits) <= set(objectives),
        "a limit that is a time": any(isinstance(limit, str) for limit in limits.values()),
    } | {f"--{key}": True for key in sorted(asked - _KNOWN_OF_A_TRIP)}
    for cause in filter(causes.get, causes):
        raise InputError(
            f"there is no certificate for a problem with {cause}. Only branch and cut has one, "
            "on one or two sums of the legs' costs"
        )


def is_symmetric(costs: Integers) -> bool:
    return np.array_equal(costs, costs.transpose(1, 0, 2))


def check(claim: Claim, front: Path, parts: Sequence[Path]) -> Verified:
    """Raise CertificateError unless the parts prove that this front.csv is the complete front."""
    points, bounds = _read_points(claim, front), 0
    gaps = uncovered = _gaps(points, claim.ceilings) if len(claim.costs) > 2 else []
    if len(claim.costs) <= 2:  # There is only one tour.
        require(points, f"{front} has no tour")
    for path in parts:
        part = _Part(claim, path)
        bounds += part.bounds
        uncovered = [gap for gap in uncovered if not any(_under(gap, c) for c in part.corners)]
    require(
        not uncovered,
        f"{len(uncovered)} of the {len(gaps)} gaps of {front} lie under no corner of the "
        "certificate: a point or a part is missing, or the proof was stopped",
    )
    return Verified(len(points), len(parts), bounds)


def _under(point: Sequence[int], corner: Sequence[int]) -> bool:
    return all(map(le, point, corner))


def _read_points(claim: Claim, front: Path) -> list[Point]:
    """The tours' points, in order, once each row has been found to tell the truth."""
    points, line, count = [], 1, len(claim.objectives)
    try:
        with front.open(encoding="utf-8-sig", newline="") as file:
            heading, *rows = csv.reader(file)
        require(heading[count] == "tour", "its columns are not the objectives and `tour`")
        for row in rows:
            line += 1
            point = claim.point_of([int(city) - 1 for city in row[count].split()])
            stated = tuple(claim.as_cost(k, row[k]) for k in range(count))
            require(point == stated, "the tour does not cost what the row says")
            require(_under(point, claim.ceilings), "the tour breaks a limit")
            points.append(point)
    except (CertificateError, ZeroDivisionError, *_MALFORMED) as failure:
        raise CertificateError(f"{front}, line {line}: {failure}") from None
    points.sort()
    beaten = any(_under(point, later) for point, later in pairwise(points))
    require(not beaten, f"{front}: one of its tours is no better than another")
    return points


def _gaps(points: list[Point], ceilings: list[int]) -> list[Point]:
    """A tour within the ceilings that no point matches lies under one of these corners."""
    firsts = [*(point[0] - 1 for point in points), ceilings[0]]
    if len(ceilings) == 1:
        return [(firsts[0],)]
    return list(zip(firsts, [ceilings[1], *(point[1] - 1 for point in points)], strict=True))


class _Branch(NamedTuple):
    """The tours under some corner that use all `fixed` legs, and otherwise only `free` ones."""

    corners: list[Point]
    fixed: Integers
    free: Integers


class _Part:
    """One file of a certificate. It can only be built if no tour lies under its `corners`."""

    def __init__(self, claim: Claim, path: Path) -> None:
        self._claim, self._nodes = claim, len(claim.costs)
        self._cuts: list[tuple[NDArray[np.bool_], int]] = []
        self.bounds = self._line = 0
        try:
            lines = self._lines(path)
            self._follow(self._whole_branch(next(lines, {})), lines)
        except CertificateError as failure:
            raise CertificateError(f"{path}, line {self._line}: {failure}") from None
        except (RecursionError, OverflowError, *_MALFORMED) as failure:
            raise CertificateError(f"{path}, line {self._line}: unreadable: {failure}") from None

    def _lines(self, path: Path) -> Iterator[Any]:
        def refuse(number: str) -> None:
            raise CertificateError(f"{number} is not a whole number")

        decoder = json.JSONDecoder(parse_float=refuse, parse_constant=refuse)
        with gzip.open(path, "rt", encoding="utf-8") as file:
            for line in file:
                self._line += 1
                yield decoder.decode(line)

    def _whole_branch(self, heading: dict[str, Any]) -> _Branch:
        require(heading["format_version"] == FORMAT_VERSION, "its format is not known")
        require(heading["costs"] == self._claim.digest, "it is a proof for other costs")
        costs, self._directed = self._claim.costs, heading["directed"]
        require(self._directed or is_symmetric(costs), "the costs depend on the direction")
        exists = costs[:, :, 0] != NO_LEG
        self._tails, self._heads = np.nonzero(exists if self._directed else np.triu(exists))
        self._costs = costs[self._tails, self._heads]
        self._dearest = int(self._costs.max(initial=1))
        self.corners = [tuple(_numbers(corner, costs.shape[2])) for corner in heading["corners"]]
        return _Branch(self.corners, np.arange(0), np.arange(len(self._costs)))

    def _follow(self, whole: _Branch, steps: Iterator[dict[str, Any]]) -> None:
        """Each step acts on the last of the open branches."""
        branches = [whole]
        for step in steps:
            require(branches, "a step follows the end of the last branch")
            match step["step"]:
                case "cut":
                    self._cuts.append(self._valid_cut(step["handle"], step["teeth"]))
                case "bound":
                    branches.append(self._narrowed(branches.pop(), step))
                case "leg":
                    branches += self._without_and_with(branches.pop(), step["from"], step["to"])
                case "split":
                    branch = branches.pop()
                    low = [corner for corner in branch.corners if corner[0] <= step["at"]]
                    high = [corner for corner in branch.corners if corner[0] > step["at"]]
                    branches += branch._replace(corners=high), branch._replace(corners=low)
                case "end":
                    require(self._is_empty(branches.pop()), "the branch may still hold a tour")
                case unknown:
                    raise CertificateError(f"there is no step {unknown!r}")
        require(not branches, "a branch is missing")

    def _valid_cut(self, handle: list[int], teeth: list[list[int]]) -> tuple[NDArray, int]:
        """The sets of a subtour or comb inequality, and its limit on the legs inside them."""
        nodes, inside, sets = range(1, self._nodes + 1), set(handle), list(map(set, teeth))
        is_proper = all(set() < each < set(nodes) for each in (inside, *sets))
        require(is_proper, "each set of a cut must hold some of the nodes, but not all")
        require(not sets or len(sets) % 2, "a comb needs an odd number of teeth")
        crosses = all(tooth & inside and tooth - inside for tooth in sets)
        require(crosses, "a tooth must have nodes both inside and outside the handle")
        shared = (one & other for one, other in combinations(sets, 2))
        overlap = any(both & inside and both - inside for both in shared)
        require(not overlap, "two teeth share a leg across the handle's edge")
        members = np.zeros((1 + len(sets), self._nodes), bool)
        for row, each in enumerate((inside, *sets)):
            members[row, [node - 1 for node in each]] = True
        return members, int(members.sum()) - 3 * len(sets) // 2 - 1

    def _narrowed(self, branch: _Branch, step: dict[str, Any]) -> _Branch:
        """Without the corners and legs that a Lagrangian bound rules out."""
        weights = _numbers(step["weights"], self._costs.shape[1])
        prices = _numbers(step["prices"], self._nodes * (2 if self._directed else 1))
        cuts = [self._cuts[number] for number in step["cuts"]]
        penalties = _numbers(step["penalties"], len(cuts))
        require(min(weights + penalties) >= 0, "a weight or a penalty is negative")
        require(sum(weights + prices + penalties) == step["sum"], "a multiplier has been changed")
        self.bounds += 1
        if not branch.corners:
            return branch

        legs = np.concatenate([branch.fixed, branch.free])
        reduced = self._reduced_costs(legs, weights, prices, penalties, [sets for sets, _ in cuts])
        of_fixed, of_free = reduced[: len(branch.fixed)], reduced[len(branch.fixed) :]
        least = sum(prices[: self._nodes]) + sum(prices[-self._nodes :])
        least -= sum(map(mul, penalties, (limit for _, limit in cuts)))
        least += sum(of_fixed.tolist()) + sum(of_free[of_free < 0].tolist())

        rooms = {corner: sum(map(mul, weights, corner)) - least for corner in branch.corners}
        most = max(rooms.values())
        return _Branch(
            corners=[corner for corner, room in rooms.items() if room >= 0],
            fixed=np.concatenate([branch.fixed, branch.free[of_free < -most]]),
            free=branch.free[abs(of_free) <= most],
        )

    def _reduced_costs(
        self,
        legs: Integers,
        weights: list[int],
        prices: list[int],
        penalties: list[int],
        cuts: list[NDArray[np.bool_]],
    ) -> NDArray:
        by_set = [penalty for penalty, sets in zip(penalties, cuts, strict=True) for _ in sets]
        size = sum(weights) * (self._dearest + 1) + sum(by_set) + 2 * max(map(abs, prices))
        kind = np.int64 if size < 2**63 else object  # Python's own integers never overflow.
        tails, heads = self._tails[legs], self._heads[legs]
        members = np.concatenate([np.zeros((0, self._nodes), bool), *cuts]).T.copy()
        leaving, entering = np.array([prices[: self._nodes], prices[-self._nodes :]], kind)
        weighted = self._costs[legs].astype(kind) @ np.array(weights, kind)
        surcharges = (members[tails] & members[heads]).astype(kind) @ np.array(by_set, kind)
        return weighted + surcharges - leaving[tails] - entering[heads]

    def _without_and_with(self, branch: _Branch, tail: int, head: int) -> list[_Branch]:
        def is_it(legs: Integers) -> NDArray[np.bool_]:
            return (self._tails[legs] == tail - 1) & (self._heads[legs] == head - 1)

        empty, chosen = branch._replace(corners=[]), is_it(branch.free)
        if not chosen.any():
            return [empty, branch] if is_it(branch.fixed).any() else [branch, empty]
        without = branch._replace(free=branch.free[~chosen])
        return [without, without._replace(fixed=np.append(branch.fixed, branch.free[chosen]))]

    def _is_empty(self, branch: _Branch) -> bool:
        """Whether no corner is left, or no choice, and the fixed legs are no tour under one."""
        if not branch.corners or len(branch.free):
            return not branch.corners
        point = [sum(column) for column in self._costs[branch.fixed].T.tolist()]
        return not (any(_under(point, c) for c in branch.corners) and self._is_tour(branch.fixed))

    def _is_tour(self, legs: Integers) -> bool:
        tails, heads = self._tails[legs].tolist(), self._heads[legs].tolist()
        if not self._directed:
            tails, heads = tails + heads, heads + tails
        nodes = sorted([*range(self._nodes)] * (1 if self._directed else 2))
        reached = {0}
        for _ in nodes:
            reached |= {head for tail, head in zip(tails, heads, strict=True) if tail in reached}
        return sorted(tails) == sorted(heads) == nodes and len(reached) == self._nodes


def _numbers(values: Any, count: int) -> list[int]:
    is_list = isinstance(values, list) and len(values) == count
    require(is_list and set(map(type, values)) <= {int}, f"{count} whole numbers were expected")
    return values
