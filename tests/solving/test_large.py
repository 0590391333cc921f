"""Round trips on computed costs. Most tests lower the limit of tables, so as to be quick."""

import pickle
import sys
import threading

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import motsp
from motsp.cli.main import main
from motsp.instances import generators
from motsp.instances.distances import METRICS, Points
from motsp.routes.problem import RoutingProblem
from motsp.solving.options import default_max_points

CITIES = 120


@pytest.fixture
def small_limit(monkeypatch):
    _ = motsp.read, motsp.solve  # A module that was imported later would keep the small limit.
    for name, module in list(sys.modules.items()):
        if name.startswith("motsp") and hasattr(module, "MAX_CITIES"):
            monkeypatch.setattr(module, "MAX_CITIES", 30)


def maps_of(cities, objectives=2):
    return np.random.default_rng(0).integers(0, 10**6, (objectives, cities, 2)).astype(float)


def instance_of(maps):
    return motsp.Instance([Points(each, METRICS["EUC_2D"]) for each in maps])


def write_files(folder, maps, names):
    for name, points in zip(names, maps, strict=True):
        header = f"DIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION"
        rows = np.c_[1 : len(points) + 1, points]
        np.savetxt(folder / f"{name}.tsp", rows, "%d", header=header, comments="")


def lengths(maps, tours):
    steps = maps[:, tours] - maps[:, np.roll(tours, 1, axis=1)]
    return np.floor(np.hypot(steps[..., 0], steps[..., 1]) + 0.5).sum(axis=2).T


def assert_is_a_front_of(maps, result):
    assert (np.sort(result.tours) == np.arange(maps.shape[1])).all()
    assert (result.points == lengths(maps, result.tours)).all()
    assert (result.points[:, None] <= result.points).all(axis=2).sum() == len(result.points)


def test_more_cities_than_16_bits_hold_are_solved_saved_and_loaded(tmp_path):
    cities = 66_000
    maps = maps_of(cities)
    write_files(tmp_path, maps, "AB")
    result = motsp.solve(motsp.read(tmp_path / "A.tsp", tmp_path / "B.tsp"), evaluations=100_000)
    assert_is_a_front_of(maps, result)
    assert len(result.points) == 3
    assert (result.points.min(axis=0) < 1.05 * 0.7124 * 10**6 * cities**0.5).all()
    assert 170e6 < result.settings["max_points"] * len(" ".join(map(str, range(cities)))) < 185e6

    result.save(tmp_path / "out")
    assert (motsp.load(tmp_path / "out").tours == result.tours).all()
    assert (tmp_path / "out" / "front.html").stat().st_size < 10**6


@pytest.mark.parametrize("metric", list(METRICS))
def test_every_metric_costs_what_its_table_does_and_guides_as_well(metric, request):
    axes = 3 if metric.endswith("3D") else 2
    points = np.random.default_rng(1).uniform(-40, 40, (CITIES, axes))
    points = Points(points * (1 if metric in ("GEO", "great_circle") else 100), METRICS[metric])
    table = motsp.Instance([points])
    best = motsp.solve(table, algorithm="none").points[0, 0]
    request.getfixturevalue("small_limit")
    computed = pickle.loads(pickle.dumps(motsp.Instance([points])))
    result = motsp.solve(computed, evaluations=300_000)
    assert computed.is_computed and not table.is_computed
    assert result.points == pytest.approx(table.in_user_units(table.evaluate(result.tours)), 1e-8)
    assert result.points[0, 0] < 1.02 * best


@pytest.mark.usefixtures("small_limit")
class TestWithASmallLimit:
    @pytest.mark.parametrize("objectives", [2, 3, 6])
    def test_the_threads_change_nothing(self, objectives):
        maps = maps_of(CITIES, objectives)
        one, two = (
            motsp.solve(instance_of(maps), evaluations=1_000_000, threads=threads, max_points=20)
            for threads in (1, 2)
        )
        assert_is_a_front_of(maps, one)
        assert one.thinned and 10 < len(one.points) <= 20
        assert one.evaluations == pytest.approx(1_000_000, 0.05)
        assert np.array_equal(one.tours, two.tours)

    def test_cities_that_coincide_are_visited_together(self):
        corners = np.array([[0, 0], [0, 100], [100, 100], [100, 0]], float)
        assert motsp.solve(instance_of([np.tile(corners, (50, 1))])).points.tolist() == [[400]]
        assert motsp.solve(instance_of(np.zeros((2, 50, 2)))).points.tolist() == [[0, 0]]

    def test_the_start_and_the_order_of_the_objectives_are_the_users(self):
        maps = maps_of(CITIES)
        result = motsp.solve(
            instance_of(maps), trip=motsp.Trip(origin=7), objectives=["cost2", "cost1"]
        )
        assert_is_a_front_of(maps[::-1], result)
        assert (result.tours[:, 0] == 6).all()

    def test_an_interrupted_solve_has_tours_from_which_another_goes_on(self):
        maps, stop = maps_of(CITIES), threading.Event()
        stop.set()
        first = motsp.solve(instance := instance_of(maps), interrupt=stop)
        assert_is_a_front_of(maps, first)
        for start in first, first.tours, [route.named() for route in first.routes()]:
            again = motsp.solve(instance, start=start, evaluations=0)
            assert np.array_equal(again.tours, first.tours)
        assert len(motsp.solve(instance, start=first.tours[0], evaluations=0).tours) == 1
        with pytest.raises(motsp.InputError, match="must list all 120 once"):
            motsp.solve(instance, start=first.tours[:, 1:])

    def test_named_places_on_the_globe_are_exported_and_checked(self, tmp_path):
        lat, lon = np.random.default_rng(2).uniform(40, 50, (2, CITIES))
        names = [f"Place {number}" for number in range(CITIES)]
        instance = motsp.read(pd.DataFrame({"name": names, "lat": lat, "lon": lon}))
        result = motsp.solve(instance)
        result.save(tmp_path)
        loaded = motsp.load(tmp_path)
        assert loaded.points == result.points
        [name] = result.objective_names
        assert motsp.check(instance, result.route(0)).measures[name] == result.points[0, 0]
        loaded.export(tmp_path / "tour.gpx", 0)
        assert all(f"{each}<" in (tmp_path / "tour.gpx").read_text() for each in names)

    def test_the_commands_work_on_the_result_also_if_a_cost_is_a_time(self, tmp_path, monkeypatch):
        def run(line):
            done = CliRunner().invoke(main, line.split(), catch_exceptions=False)
            assert done.exit_code == 0, done.output
            return done.output

        monkeypatch.chdir(tmp_path)
        write_files(tmp_path, maps := maps_of(CITIES), ["hours", "B"])
        run("solve hours.tsp B.tsp --evaluations 1 --out first")
        run("solve hours.tsp B.tsp --evaluations 1 --start first --out again")
        assert_is_a_front_of(maps, result := motsp.load("again"))
        run("select again/front.csv --best hours --out few.csv")
        assert str(result.points[0, 0]) in run("show again/front.csv 1")
        run("plot few.csv --tour 1 --instance B.tsp --out tour.svg")
        route = ",".join(map(str, result.tours[0] + 1))
        assert str(result.points[0, 1]) in run(f"check hours.tsp B.tsp --route {route}")

    @pytest.mark.parametrize(
        ("options", "cause"),
        [
            ({"trip": motsp.Trip(open=True)}, "the only trip is a round trip"),
            ({"trip": motsp.Trip(limits={"cost1": 5})}, "the only trip is a round trip"),
            ({"trip": motsp.Trip(stops=[1, 2], revisit=True)}, "the only trip is a round trip"),
            ({"objectives": ["cost1", "max_cost2"]}, "max_cost2 cannot be an objective"),
            ({"algorithm": "exact"}, "only the default search"),
            ({"ledger": motsp.Ledger("unused", certificate=True)}, "only the default search"),
            ({"phase1": "highs"}, "only the default search"),
        ],
    )
    def test_what_needs_a_table_is_refused(self, options, cause):
        with pytest.raises(motsp.InputError, match=cause):
            motsp.solve(instance_of(maps_of(CITIES)), **options)

    def test_the_leading_cities_have_a_table_again(self):
        instance = instance_of(maps := maps_of(CITIES))
        assert np.array_equal(instance.leading(20).edges, instance_of(maps[:, :20]).edges)
        with pytest.raises(motsp.InputError, match="needs a table of all costs: 120 cities"):
            _ = instance.costs


def test_the_limit_for_coordinates_is_stated():
    with pytest.raises(motsp.InputError, match="100001 cities, but the limit is 1 to 100000"):
        generators.uniform(100_001, 2, 0)


def test_the_default_number_of_points_keeps_a_long_front_small():
    problem = RoutingProblem(generators.uniform(1500, 2, 0), motsp.Trip())
    line = " ".join(map(str, range(1, 1501)))
    assert 170e6 < default_max_points(problem) * len(line) < 185e6
