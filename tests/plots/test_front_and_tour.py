import numpy as np
import pytest
from matplotlib.text import Text

from motsp import Instance, Trip, Visit, solve
from motsp.plots.front_figure import front_figure
from motsp.plots.tour import tour_figure
from motsp.results.handover import Handover
from motsp.results.shown import Objective, Routes, ShownFront
from motsp.routes.route import Route

BAD_MATHS = r"$\nonsense{$"


def shown(points, names, label=""):
    return ShownFront(label, list(map(Objective, names)), points)


def drawn_texts(figure):
    figure.draw_without_rendering()
    return {text.get_text().replace(r"\$", "$").lstrip("\u200b") for text in figure.findobj(Text)}


@pytest.mark.parametrize("objectives", [1, 2, 3, 6])
def test_names_and_labels_are_drawn_as_plain_text(objectives):
    names = [f"{BAD_MATHS} {objective}" for objective in range(objectives)]
    points = np.random.default_rng(0).random((5, objectives))
    figure = front_figure([shown(points, names, "_old"), shown(points[:1] + 1, names, BAD_MATHS)])
    assert {*names, "_old", BAD_MATHS} <= drawn_texts(figure)


def test_three_objectives_show_every_pair_with_the_compromise():
    points = np.array([[0, 10, 200], [4, 14, 140], [10, 20, 100]])
    figure = front_figure([shown(points, "abc")])
    for ax, pair in zip(figure.axes, [[0, 1], [0, 2], [1, 2]], strict=True):
        assert [ax.get_xlabel(), ax.get_ylabel()] == ["abc"[objective] for objective in pair]
        assert ax.lines[0].get_xydata().tolist() == points[:, pair].tolist()
        assert ax.lines[1].get_xydata().tolist() == [points[1, pair].tolist()]


def test_a_large_front_is_sampled_without_losing_its_extremes():
    points = np.random.default_rng(0).random((200_000, 4))
    lines = np.array(
        [line.get_ydata() for line in front_figure([shown(points, "abcd")]).axes[0].lines]
    )
    assert len(lines) < 2000
    assert lines.min(axis=0).tolist() == [0] * 4
    assert lines.max(axis=0).tolist() == [1] * 4


def drawn_route(places, route, **facts):
    """The figure, and each mode's dashes and legs."""
    names = ["A", BAD_MATHS, "C"]
    instance = Instance(np.ones((1, 3, 3)), city_names=names, coordinates=places, **facts)
    front = shown(np.ones((1, 1)), [f"in {BAD_MATHS}"])
    figure = tour_figure(Handover(front, 0, Routes.of(instance, [route])))
    drawn = zip(sorted(set(route.modes or [""])), figure.axes[0].collections, strict=True)
    return figure, {
        mode: (str(lines.get_linestyle()), np.array(lines.get_segments()).tolist())
        for mode, lines in drawn
    }


def test_a_round_trip_is_a_closed_line_through_its_named_cities():
    a, b, c = places = [[0, 0], [1, 0], [0, 2]]
    tour = np.int16([0, 2, 1])
    figure, drawn = drawn_route(places, Route(tour, tour, None, closed=True))
    assert [legs for _, legs in drawn.values()] == [[[a, c], [c, b], [b, a]]]
    assert {"A", BAD_MATHS, "C"} <= drawn_texts(figure)


def test_an_open_route_stays_open_and_shows_its_modes_and_the_places_passed():
    a, b, c = places = [[0, 0], [1, 0], [0, 2]]
    route = Route(np.array([0, 1]), np.array([0, 2, 1]), ("train", "bus"), closed=False)
    figure, drawn = drawn_route(places, route)
    assert [drawn["train"][1], drawn["bus"][1]] == [[[a, c]], [[c, b]]]
    assert drawn["train"][0] != drawn["bus"][0]
    assert {"train", "bus", "start", "end", "passed through", "C"} <= drawn_texts(figure)


def test_a_route_across_the_180th_meridian_stays_whole():
    tour = np.arange(3)
    places = [[179, 0], [-179, 0], [178, 1]]
    _, drawn = drawn_route(places, Route(tour, tour, None, closed=False), geographic=True)
    assert [legs for _, legs in drawn.values()] == [[[[179, 0], [181, 0]], [[181, 0], [178, 1]]]]


def test_each_route_has_its_colour_and_the_stops_left_out_are_marked():
    places = [[0, 0], [1, 0], [0, 2], [5, 5]]
    instance = Instance(np.ones((1, 4, 4)), city_names=list("ABCD"), coordinates=places)
    visits = [Visit("B", load=1), Visit("C", load=1), Visit("D", prize=1, load=1)]
    figure = solve(instance, trip=Trip("A", visits=visits, routes=2, capacity=1)).plot(0)
    assert len({str(lines.get_color()) for lines in figure.axes[0].collections}) == 2
    marked = {line.get_label(): line.get_xydata().tolist() for line in figure.axes[0].lines}
    assert marked["left out"] == [[5, 5]]
    assert {"route 1", "route 2", "left out", "D"} <= drawn_texts(figure)


def test_the_names_of_close_places_do_not_cover_each_other():
    places = [[0, 0], [100, 0], [100, 80], [50, 40], [51, 40], [52, 41], [50, 42]]
    names = [f"Customer number {k}" for k in range(7)]
    instance = Instance(np.ones((1, 7, 7)), city_names=names, coordinates=places)
    figure = solve(instance).plot(0)
    figure.draw_without_rendering()
    boxes = [Text.get_window_extent(t) for t in figure.findobj(Text) if t.get_text() in names]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 7
