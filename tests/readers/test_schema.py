"""Each column's role is inferred, shown, and overruled by the user."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import planner_files as files
from motsp import InputError, InputWarning, read
from motsp.cli.main import main
from planner_files import KM, MINUTES, NAMES

pytestmark = pytest.mark.filterwarnings("error::motsp.InputWarning")
TIRING = files.legs("from,to,km,fatigue", "{start},{end},{km},{number}")
PLAIN = files.legs("p,q,km,minutes", files.PLAIN_ROW)
LON_LAT = [[lon, lat] for lat, lon in files.LAT_LON]


def roles(instance, table=0):
    return {each["heading"]: each["role"] for each in instance.schema[table]["columns"]}


def test_a_cost_that_counts_the_rows_is_doubted_and_can_be_kept(save):
    with pytest.warns(InputWarning, match="--columns cost=fatigue"):
        assert roles(read(save(TIRING)))["fatigue"] == "ignore"
    instance = read(save(TIRING), columns={"cost": "Fatigue"})
    assert instance.objective_names == ("km", "fatigue")
    assert instance.costs[1, 4, 3] == 20


@pytest.mark.parametrize(
    "columns", [{"from": "q", "to": "p"}, ["from=q", "to=p"], ["from=Q"], ["from=column 2", "to=1"]]
)
def test_the_user_says_which_end_is_which(save, columns):
    instance = read(save(PLAIN), columns=columns)
    order = [instance.city_names.index(name) for name in NAMES]
    assert instance.costs[0][np.ix_(order, order)].tolist() == KM.T.tolist()


def test_roles_apply_in_whichever_file_has_the_heading(save):
    places = files.places("who,town,a,b", "{name},x{id},{lon},{lat}")
    columns = {"ignore": ["minutes", "map"], "name": "who", "lat": "b", "lon": "a"}
    instance = read(save(PLAIN), save(places, "map.csv"), columns=columns)
    assert (instance.objective_names, instance.others) == (("km",), ())
    assert instance.coordinates.tolist() == LON_LAT
    assert instance.details == {"town": [f"x{code}" for code in files.IDS]}


def test_a_frame_takes_roles_too():
    frame = pd.DataFrame({"p": list("AAB"), "q": list("BCC"), "km": [5, 9, 7], "lanes": [2, 2, 4]})
    assert read(frame, columns={"ignore": "lanes"}).objective_names == ("km",)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (["ignore=minuts"], "'minuts' is not among the headings .* Is 'minutes' meant"),
        (["price=km"], "'price' is no role"),
        (["km"], "not ROLE=HEADING"),
        (["cost=km", "ignore=km"], "two roles"),
        (["arrives=km"], "both departs and arrives"),
        (["from=p", "from=q", "to=km"], "mean the same"),
        (["detail=km"], "cannot be detail"),
        ("from=p", "must map roles"),
    ],
)
def test_wrong_roles_are_refused(save, columns, message):
    with pytest.raises(InputError, match=message):
        read(save(PLAIN), columns=columns)


def test_measures_are_picked_beside_columns(save):
    instance = read(save(PLAIN), objectives=["elapsed", "MINUTES", "own"], measures=["own"])
    assert instance.picked == ("elapsed", "minutes", "own")
    assert (instance.objective_names, instance.units) == (("minutes",), ("min",))
    assert read(save(PLAIN), objectives=["max_km"]).objective_names == ("km",)


@pytest.mark.parametrize("picked", ["km", "toll"])
def test_costs_that_are_not_picked_follow_the_legs(save, picked):
    backwards = pd.DataFrame(KM + 1, NAMES, NAMES).iloc[::-1, ::-1].to_csv()
    instance = read(save(PLAIN), save(backwards, "toll.csv"), objectives=[picked], cities=4)
    instance = pickle.loads(pickle.dumps(instance))
    legs = instance.legs.among(np.arange(4))
    numbers = np.array([NAMES.index(name) for name in instance.city_names])
    tails, heads = (numbers[end] for end in instance.legs.ends(legs))
    truth = {"km": KM, "minutes": MINUTES, "toll": KM + 1}
    assert {each.name for each in instance.others} == truth.keys() - {picked}
    for other in instance.others:
        assert other.read()[legs].tolist() == truth[other.name][tails, heads].tolist()


def test_a_fault_in_a_cost_that_is_not_picked_waits_until_it_is_read(save):
    text = "from,to,km,fare,time\nA,B,1,€3,1:30:00\nA,C,2,$4,\nB,C,3,€5,0:45:00\n"
    fare, time = read(save(text), objectives=["km"]).others
    assert (time.unit, time.read()[:3].tolist()) == ("min", [90, np.inf, 45])
    with pytest.raises(InputError, match="line 3"):
        fare.read()


def test_modes_do_not_depend_on_what_is_picked(save):
    text = "from,to,by,km,euros\nA,B,bus,5,2\nA,B,taxi,5,9\nB,C,bus,4,2\nA,C,bus,7,2\n"
    instance = read(save(text), objectives=["km"])
    assert instance.mode_names == ("bus", "taxi")
    assert instance.others[0].read()[instance.legs.between(1, 0)].tolist() == [2, 9]


def test_legs_of_one_mode_may_be_parallel(save):
    text = "from,to,mode,way,km,minutes\nA,B,car,fast,9,5\nA,B,car,short,7,8\nA,B,bike,short,6,20\n"
    instance = read(save(text))
    assert instance.mode_names == ("car", "bike")
    assert instance.legs.modes[instance.legs.between(0, 1)].tolist() == [0, 0, 1]


def test_one_mode_a_leg_still_gives_matrices(save):
    instance = read(save("from,to,mode,km\nA,B,bus,1\nA,C,boat,2\nB,C,bus,3\n"))
    assert instance.mode_names == ("bus", "boat")
    assert instance.costs.tolist() == [[[0, 1, 2], [1, 0, 3], [2, 3, 0]]]


@pytest.mark.parametrize(
    ("heading", "copy"),
    [("metres,shown", "{km}000,{km}.0 km"), ("m,km", "{km}020,{km}"), ("x,y", "{km}020,{km} km")],
)
def test_a_rounded_copy_of_a_cost_is_left_out(save, heading, copy):
    text = files.legs(f"from,to,{heading},minutes", f"{{start}},{{end}},{copy},{{minutes}}")
    with pytest.warns(InputWarning, match="repeats"):
        assert read(save(text)).objective_names == (heading.split(",")[0], "minutes")


def test_columns_of_visits_are_no_coordinates_and_are_named_if_unused(save, tmp_path):
    visits = save(files.places("name,stay,prize,phone", "{name},{id},{lat},0{id}"), "visits.csv")
    instance = read(save(PLAIN), visits)
    assert (instance.objective_names, instance.coordinates) == (("km", "minutes"), None)
    assert instance.details["phone"][0] == "0310"
    arguments = ["solve", save(PLAIN), visits, "--algorithm", "none", "--out", tmp_path / "out"]
    said = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False).output
    assert "were not used: stay, prize. To use them, give --visits" in said
    record = json.loads((tmp_path / "out" / "run.json").read_text())
    assert record["schema"] == list(instance.schema)


def test_inspect_shows_the_schema_even_if_the_cells_are_faulty(save):
    def inspect(text, *flags):
        return CliRunner().invoke(main, ["inspect", str(save(text)), *flags])

    shown = inspect(TIRING, "--columns", "cost=fatigue")
    rows = [line.split(maxsplit=2) for line in shown.output.splitlines()]
    assert shown.exit_code == 0
    assert ["fatigue", "cost", "given by --columns"] in rows and [
        "from",
        "from",
        "its heading",
    ] in rows
    faulty = inspect(TIRING.replace(f",{KM[0, 1]},", ",-5,"))
    assert faulty.exit_code == 2 and "row numbers" in faulty.output and "line 2" in faulty.output


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Ann,1 High St,77459\nBob,2 Low St,77226\nCy,9 Mid St,77001\n",
            "3 places .* no coordinates",
        ),
        ("Kunde;Adresse\nAnn;Weg 1\nBob;Weg 2\n", "2 places .* no coordinates"),
        ("1 High Street\n22 Low Road\n9 Mid Lane\n", "3 places .* no coordinates"),
        ("a,b,c,d\n1,20,300,7\n5,60,700,11\n", "2 rows under 'a', .* No two columns share names"),
        ("name,lat,lon\nAnn,,\nBob,,\n", "line 2: .* no coordinates"),
        ("from,to,by\nA,B,bus\nB,C,bus\nA,C,car\n", "seems to list legs .* no column of costs"),
    ],
)
def test_a_file_that_fits_no_kind_is_told_what_it_lacks(save, text, message):
    with pytest.raises(InputError, match=message):
        read(save(text))
