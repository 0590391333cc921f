"""Files make one input by their roles."""

import json

import pytest

import planner_files as files
from motsp import InputError, InputWarning, read
from planner_files import KM, NAMES

pytestmark = pytest.mark.filterwarnings("error::motsp.InputWarning")
HEADER, *ROWS = files.places("name,lat,lon", "{name},{lat},{lon}").splitlines(keepends=True)
LEGS = files.legs("from,to,km,minutes", files.PLAIN_ROW)
LON_LAT = [[lon, lat] for lat, lon in files.LAT_LON]


@pytest.mark.parametrize("rest", [slice(1, None), slice(None)], ids=["apart", "depot in both"])
def test_lists_of_different_places_join(save, rest):
    depot = save("lon,lat,id\n{1},{0},{2}\n".format(*files.LAT_LON[0], NAMES[0]), "depot.csv")
    instance = read(depot, save(HEADER + "".join(ROWS[rest]), "customers.csv"))
    whole = read(save(HEADER + "".join(ROWS)))
    assert (instance.city_names, instance.costs.tolist()) == (NAMES, whole.costs.tolist())
    assert instance.straight_lines


def test_the_same_places_elsewhere_are_another_objective(save):
    first, second = "name,x,y\nA,0,0\nB,3,4\n", "name,x,y\nB,0,0\nA,0,2\n"
    assert read(save(first, "a.csv"), save(second, "b.csv")).costs[:, 0, 1].tolist() == [5, 2]


NAMED = [f"{name} Inn" for name in NAMES]
LISTS = {
    "one a line": "\n".join(NAMED),
    "under a heading": "\n".join(["Name", *NAMED]),
    "under an unknown heading": "\n".join(["Gasthaus", *NAMED]),
    "with more": "".join(
        f'"{name}","{at} Quay St, ZZ","4.{at}"\n' for at, name in enumerate(NAMED)
    ),
    "with ids": "id,name\n" + "".join(f"{at + 7},{name}\n" for at, name in enumerate(NAMED)),
    "in one row": ",".join(NAMED),
    "JSON": json.dumps(NAMED),
}


@pytest.mark.parametrize("form", LISTS)
@pytest.mark.parametrize("matrix", [files.matrix("", ""), files.MATRICES["R"]], ids=["bare", "R"])
def test_a_list_of_names_labels_a_bare_matrix(save, form, matrix):
    with pytest.warns(InputWarning, match=r"names\.csv"):
        instance = read(save(matrix, "km.csv"), save(LISTS[form], "names.csv"))
    assert (list(instance.city_names), instance.costs.tolist()) == (NAMED, [KM.tolist()])


def test_a_list_of_another_length_labels_nothing(save):
    with pytest.warns(InputWarning, match="lists 3 places.* 5"):
        assert read(save(files.matrix("", "")), save("A\nB\nC\n", "names.txt")).city_names is None


def test_a_straight_line_beside_real_costs_is_told(save):
    with pytest.warns(InputWarning, match="straight line.* --objectives km,minutes$"):
        instance = read(save(LEGS), save(HEADER + "".join(ROWS), "map.csv"))
    assert instance.objective_names == ("km", "minutes", "map")


def test_stops_that_one_file_lacks_are_named(save):
    edited = save(HEADER + "".join(ROWS[:3]) + "Umeå,63.8258,20.263\n", "customers.csv")
    with pytest.warns(InputWarning, match=r"costs\.csv has 'Borås', 'Falun'.* has 'Umeå'"):
        assert read(save(LEGS), edited, objectives=["km"]).city_names == NAMES
    with pytest.warns(InputWarning), pytest.raises(InputError, match=r"'Borås', 'Falun'.* 'Umeå'"):
        read(save(LEGS), edited)


def test_a_table_of_visits_may_leave_cities_out(save):
    visits = "name,lat,lon,stay\n" + "".join(row.rstrip() + ",10\n" for row in ROWS[:3])
    assert read(save(LEGS), save(visits, "visits.csv")).objective_names == ("km", "minutes")


@pytest.mark.parametrize("service", ["OSRM", "Valhalla"])
def test_a_reply_is_matched_with_places_by_their_coordinates(save, service):
    reply = json.loads(files.replies()[service])
    snapped = [[lon + 1e-4, lat] for lon, lat in LON_LAT]
    if service == "OSRM":
        reply["sources"] = reply["destinations"] = [{"location": each} for each in snapped]
    else:
        reply["sources"] = [{"lon": lon, "lat": lat} for lon, lat in snapped]
    shuffled = save(HEADER + "".join(sorted(ROWS)), "stops.csv")
    instance = read(save(json.dumps(reply)), shuffled, columns=["ignore=stops"])
    assert (instance.city_names, instance.costs[0].tolist()) == (NAMES, KM.tolist())


def test_a_reply_for_other_places_is_doubted(save):
    elsewhere = save(HEADER + "".join(ROWS[:4]) + "Oslo,59.9139,10.7522\n", "stops.csv")
    with pytest.warns(InputWarning, match="'Oslo' is taken for city 5 .* km away"):
        read(save(files.replies()["OSRM"]), elsewhere, objectives=["distances"])


def test_further_windows_of_a_stop_are_no_further_places(save):
    text = "name,x,y,opens,closes\nA,0,0,,\nB,3,4,8:00,12:00\nb,,,14:00,18:00\nC,6,8,9:00,\n"
    assert read(save(text)).costs[0, 0].tolist() == [0, 5, 10]


def test_ids_that_both_lists_count_from_one_are_told_apart(save):
    depots, stops = "id,lat,lon\n1,47.1,8.2\n", "id,lat,lon\n1,47.3,8.4\n2,47.5,8.6\n"
    with pytest.warns(InputWarning, match=r"later are called '1 \(2\)'"):
        assert read(save(depots, "depots.csv"), save(stops)).n_cities == 3


def test_a_list_names_the_cities_that_a_matrix_only_counts(save):
    names = "id,name\n" + "".join(f"{at},{NAMES[at]}\n" for at in (3, 0, 4, 1, 2))
    assert read(save(files.MATRICES["pandas"]), save(names, "names.csv")).city_names == NAMES
