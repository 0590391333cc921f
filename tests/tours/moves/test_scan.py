from itertools import combinations, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from motsp.instances.instance import Instance
from motsp.pareto.archive import Archive
from motsp.pareto.front import Front
from motsp.phase2.hyper.settings import ALL_MOVES, MOVES
from motsp.tours.moves.neighbourhoods import NOT_A_MOVE, near_cities, neighbourhoods, pair
from motsp.tours.moves.operators import (
    build,
    change,
    change_in_sum,
    greatest_leg,
    lay_out,
    new_ring,
    reconnect,
)
from motsp.tours.moves.scan import describe, new_cut_buffers, tour_moves
from motsp.tours.tour_problem import Problem
from support import naive_front, random_costs, tour_costs

NEAR = 3


def from_zero(tour):
    tour = list(map(int, tour))
    return tuple(tour[tour.index(0) :] + tour[: tour.index(0)])


def legs(tour):
    return {frozenset(leg) for leg in zip(tour, tour[1:] + tour[:1], strict=True)}


def exchanged(tour, count):
    """Every 3-exchange of legs that do not touch, or every double bridge."""
    for cuts in combinations(range(len(tour)), count):
        ends = (*cuts, cuts[0] + len(tour))
        paths = [(tour * 2)[ends[at] : ends[at + 1]] for at in range(count)]
        if min(map(len, paths)) < 2:
            continue
        if count == 4:
            yield paths[0] + paths[3] + paths[2] + paths[1]
            continue
        for order, steps in product(permutations(paths), product((1, -1), repeat=3)):
            made = [city for path, step in zip(order, steps, strict=True) for city in path[::step]]
            if len(legs(made) - legs(tour)) == 3:
                yield made


def defined_neighbours(name, tour, costs, objective):
    """The neighbours by the definition of each move, built with list operations."""
    if stages := {"OROPT": ("3INS", "2INS", "1INS"), "2HOPT": ("2EXC", "1INS")}.get(name):
        for stage in stages:
            yield from defined_neighbours(stage, tour, costs, objective)
        return
    tour, n = tour.tolist(), len(tour)
    if name in ("3EXC", "DBRIDGE"):
        yield from exchanged(tour, 3 if name == "3EXC" else 4)
        return
    if name == "DUM":
        yield [tour[1], tour[0], *tour[2:]]
    for turned in (tour[at:] + tour[:at] for at in range(n if name != "DUM" else 0)):
        length = int(name[0]) if name[1:] in ("INS", "SWP") else 1
        for b in range(2, n):
            column = costs[objective][:, turned[b]]
            near = [city for city in np.argsort(column, kind="stable") if city != turned[b]]
            if b + length > n + (name[-3:] == "SWP"):
                continue
            if name[0] == "P" and turned[0] not in near[:NEAR]:
                continue
            first, path, rest = turned[:1], turned[b : b + length], turned[b + length :]
            if name.endswith("INS"):
                yield first + path + turned[1:b] + rest
            elif name.endswith("SWP") and length < b <= n - length:
                yield first + path + turned[1 + length : b] + turned[1 : 1 + length] + rest
            elif name.endswith("EXC") and b < n - 1:
                yield first + turned[b:0:-1] + turned[b + 1 :]


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("n", [3, 4, 5, 6, 7, 8, 11])
@pytest.mark.parametrize("name", MOVES)
def test_every_neighbour_is_as_defined_and_its_delta_is_exact(name, n, symmetric):
    costs = random_costs(n, n, 2, symmetric)
    edges, tour = Instance(costs).edges, np.random.default_rng(n).permutation(n).astype(np.int16)
    point, ring = tour_costs(costs, [tour])[0].copy(), new_ring(edges)
    lay_out(ring, tour, point, symmetric)
    moves = neighbourhoods(n, symmetric, min(NEAR, n - 1))[name]
    near, made = near_cities(edges, min(NEAR, n - 1))[1], []
    for index in range(moves.size):
        a, b = pair(ring, moves, near, index)
        if b != NOT_A_MOVE:
            made.append(np.empty_like(tour))
            build(ring, moves.operator, moves.length, a, b, made[-1])
            delta = [change(ring, moves.operator, moves.length, a, b, k) for k in range(2)]
            assert (point + delta == tour_costs(costs, made[-1:])[0]).all()

    def distinct(tours):
        both_ways = symmetric and name == "2EXC"
        return {min(from_zero(t), from_zero(t[::-1] if both_ways else t)) for t in tours}

    assert distinct(made) == distinct(defined_neighbours(name, tour, costs, 1))
    if name[1:] in ("SWP", "EXC") and n > 8:
        assert len(distinct(made)) == len(made)


@settings(max_examples=80)
@given(
    st.sampled_from([*MOVES, *["3EXC", "DBRIDGE"] * 5]),
    st.integers(3, 10),
    st.booleans(),
    st.integers(0, 99),
)
def test_any_move_as_a_reconnection_has_exact_sums_and_greatest_legs(name, n, symmetric, seed):
    costs = random_costs(seed, n, 2, symmetric)
    instance, tour = Instance(costs), np.random.default_rng(seed).permutation(n).astype(np.int16)
    point, ring = tour_costs(costs, [tour])[0].copy(), new_ring(instance.edges)
    lay_out(ring, tour, point, symmetric)
    moves = neighbourhoods(n, symmetric, min(NEAR, n - 1))[name]
    near, workspace = (
        near_cities(instance.edges, min(NEAR, n - 1))[1],
        new_cut_buffers(instance, ()),
    )
    made, cuts = [], workspace.cuts
    for index in range(moves.size):
        order, is_move = describe(workspace, ring, moves, near, index)
        if is_move:
            made.append(new := np.empty_like(tour))
            reconnect(ring, cuts, order, new)
            assert point[0] + change_in_sum(ring, cuts, order, 0) == tour_costs(costs, [new])[0, 0]
            assert greatest_leg(ring, cuts, order, 1) == costs[1][new, np.roll(new, -1)].max()

    def distinct(tours):
        return {min(from_zero(t), from_zero(t[::-1] if symmetric else t)) for t in tours}

    assert distinct(made) == distinct(defined_neighbours(name, tour, costs, 1))


def scanned(name, costs, tour, limit=10**9, bottlenecks=()):
    point = Problem(Instance(costs), bottlenecks=bottlenecks).evaluate([tour])
    archive = Archive.of(Front(point, tour[None]))
    move = tour_moves(Instance(costs), [name], NEAR, np.random.default_rng(0), bottlenecks)[name]
    steps = list(move.scan(tour, point[0].copy(), 0, archive, limit))
    return archive.front(), sum(evaluations for evaluations, _ in steps)


@settings(max_examples=150)
@given(
    st.sampled_from([name for name in ALL_MOVES if name not in ("3EXC", "DBRIDGE")]),
    st.integers(3, 12),
    st.integers(1, 6),
    st.booleans(),
    st.sampled_from([(), (0,)]),
    st.integers(0, 99),
)
def test_a_scan_finds_the_front_of_the_whole_neighbourhood(
    name, n, objectives, symmetric, bottlenecks, seed
):
    costs = random_costs(seed, n, objectives, symmetric)
    tour = np.random.default_rng(seed).permutation(n).astype(np.int16)
    front, _ = scanned(name, costs, tour, bottlenecks=bottlenecks)
    evaluate = Problem(Instance(costs), bottlenecks=bottlenecks).evaluate
    expected = evaluate([tour, *defined_neighbours(name, tour, costs, 0)])
    assert list(map(tuple, front.points.tolist())) == naive_front(expected)
    assert (evaluate(front.solutions) == front.points).all()


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("name", ["3EXC", "DBRIDGE"])
def test_a_large_neighbourhood_is_sampled(name, symmetric):
    costs, tour = random_costs(0, 200, 2, symmetric), np.arange(200, dtype=np.int16)
    front, evaluations = scanned(name, costs, tour)
    assert 0.9 * 200**2 < evaluations <= 200**2
    assert (tour_costs(costs, front.solutions) == front.points).all()
    assert {len(legs(each) - legs(tour.tolist())) for each in front.solutions.tolist()} == {
        3 if name == "3EXC" else 4
    }


@pytest.mark.parametrize("objectives", [2, 3])
def test_a_scan_counts_each_neighbour_and_stops_at_its_limit(objectives):
    costs, tour = random_costs(0, 200, objectives), np.arange(200, dtype=np.int16)
    assert scanned("2EXC", costs, tour)[1] == 200 * 197 // 2
    for name in ("1INS", "P1INS", "OROPT", "3EXC"):
        assert [scanned(name, costs, tour, limit)[1] for limit in (1, 2, 333)] == [1, 2, 333]
