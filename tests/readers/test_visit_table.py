import json
from datetime import datetime, time, timedelta

import pandas as pd
import pytest

import motsp
from motsp import InputError, InputWarning
from motsp.instances.times import timeline_for
from motsp.instances.visits import Visit
from motsp.readers.visit_table import read_visits

pytestmark = pytest.mark.filterwarnings("error")

VISITS = [
    Visit("Old Mill", stay=7.5, latest="9:30", after=["Kiln", "Café"], details={"Note": "ring"}),
    Visit("Kiln", stay="45 min", prize=0, after=["Café", "Yard"]),
    Visit("Café"),
]
RECORDS = [
    {"name": "Old Mill", "stay": 7.5, "latest": "9:30", "after": ["Kiln", "Café"], "Note": "ring"},
    {"name": "Kiln", "stay": "45 min", "prize": 0, "after": "Café; Yard", "lat": 47.5},
    {"name": "Café", "stay": None},
]
COMMAS = """name,stay,latest,prize,Note,lat,after
Old Mill,7.5,9:30,,ring,47.1,Kiln;Café
Kiln,45 min,,0,,47.5,Café; Yard
Café,NA,-,,,,
"""
SEMICOLONS = """Tuesday, by van

NAME;Stay;Latest;Prize;Note;Lat;After
Old Mill;7,5;9:30;;ring;47,1;"Kiln;Café"
;;;;;;
Kiln;45 min;;0;;47,5;Café;Yard
Café
"""
MARKDOWN = """Our stops:

| name | stay | latest | prize | Note | after |
|---|---|---|---|---|---|
| **Old Mill** | 7.5 | 9:30 | | ring | Kiln;Café |
| Kiln | 45 min | | 0 | | Café;Yard |
| Café | | | | | |
"""


@pytest.mark.parametrize(
    "content",
    [
        COMMAS,
        COMMAS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        SEMICOLONS,
        MARKDOWN,
        json.dumps(RECORDS),
        json.dumps({"day": "Tuesday", "stops": RECORDS}),
        json.dumps({"features": [{"geometry": None, "properties": each} for each in RECORDS]}),
    ],
    ids=["commas", "tabs", "semicolons", "markdown", "records", "nested", "geojson"],
)
def test_every_form_of_a_table_gives_the_same_visits(save, content):
    assert read_visits(save(content)) == VISITS


def test_a_data_frame_gives_them_too():
    frame = pd.DataFrame(RECORDS)
    assert read_visits(frame) == read_visits(frame.set_index("name")) == VISITS
    numbered = pd.DataFrame({"name": [1, 2], "after": [None, 1], "load": [1.125, 2]})
    assert read_visits(numbered) == [Visit("1", load=1.125), Visit("2", after=[1], load=2)]


def test_a_visit_knows_its_line(save):
    path = save(SEMICOLONS.encode("cp1252"), "visits.csv")
    visits = read_visits(path, encoding="cp1252")
    assert visits == VISITS
    assert [each.source for each in visits] == [f"{path}, line {line}" for line in (4, 6, 7)]


def test_a_list_of_names_is_not_split(save):
    visits = read_visits(save("name\nOld Mill\nWashington, DC\nNA\n"))
    assert [each.name for each in visits] == ["Old Mill", "Washington, DC", "NA"]


def test_the_time_cells_of_the_workbook_s_sheet_of_visits(save_workbook):
    header = ["Name", "Stay", "Opens", "Closes"]
    rows = [
        ["Kiln", time(0, 45), time(9, 30), timedelta(hours=25)],
        ["Quay", 0.5, datetime(2027, 3, 9, 14), datetime(2027, 3, 10)],
    ]
    book = save_workbook({"places": [["name", "x", "y"], ["Kiln", 1, 2]], "day": [header, *rows]})
    visits = read_visits(book)
    timeline = timeline_for(60, [each.opens for each in visits])
    assert [timeline.duration(each.stay) for each in visits] == [45, 0.5]
    assert [timeline.moment(each.opens) for each in visits] == [570, 840]
    assert [timeline.moment(each.closes) for each in visits] == [1500, 1440]
    with pytest.raises(InputError, match="'Mon' and 'Tue' could each hold the visits"):
        read_visits(save_workbook({"Mon": [header, *rows], "Tue": [header, *rows]}))


def test_units_in_headings_and_cells(save):
    text = "name,Stay (h),latest [min],load_kg,prize\nKiln,1.5,inf,12 kg,€5\nQuay,0:20,90,3,€7\n"
    assert read_visits(save(text)) == [
        Visit("Kiln", stay="1.5 h", load=12, prize=5),
        Visit("Quay", stay="0:20", latest="90 min", load=3, prize=7),
    ]


def test_a_group_may_be_spelled_in_any_letter_case(save):
    visits = read_visits(save("```\nname,group\nKiln,East\nQuay,east\n```\n"))
    assert visits == [Visit("Kiln", group="East"), Visit("Quay", group="East")]


def test_the_user_s_own_headings(save):
    path = save("Customer,name,Unload,load,North\nKiln,Ms Lee,30,heavy,47.1\n")
    columns = ["name=customer", "stay=Unload", "ignore=load", "lat=North", "from=Origin"]
    assert read_visits(path, columns=columns) == [Visit("Kiln", 30, details={"name": "Ms Lee"})]
    with pytest.raises(InputError, match="line 1: --columns gives stay the heading 'unloading'"):
        read_visits(path, columns={"stay": "Unloading"})


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("name,Service time\nKiln,5", "give --columns 'stay=Service time'"),
        ("name,demand_kg\nKiln,5", "give --columns load=demand_kg"),
        ("name,earlyest\nKiln,5", "give --columns earliest=earlyest"),
        ("name,opens,opens 2\nKiln,9:00,14:00", "second window"),
        ("name,opens,closes\nKiln,9.30,12.00", "line 2: '9.30' is read as a number"),
        ("name,opens,closes\nKiln,0.375,0.5", "a spreadsheet's time"),
        ("name,group\nKiln,NA", "'NA' is read as no group"),
    ],
)
def test_what_was_probably_meant_otherwise_is_told_and_not_guessed(save, table, warning):
    with pytest.warns(InputWarning, match=warning):
        (visit,) = read_visits(save(table))
    assert (visit.stay, visit.load, visit.earliest, visit.group) == (None, None, None, None)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Customer,stay\nKiln,5", "line 1: no column is headed 'name'.* name=Customer"),
        ("name,stay", "line 1: there is no visit"),
        ("name,stay,Stay (min)\nKiln,5,5", "line 1: .* both stand for stay"),
        ("name,stay\nKiln,5\n,5", "line 3: the name of the stop is missing"),
        ("name,stay\nKiln,7,5", "line 2: 3 cells, but 2 headings"),
        ("name,after\nKiln,Quay,Forge", "line 2: 3 cells, but 2 headings"),
        ("name,load\nKiln,heavy", "line 2: 'heavy' is not a number"),
        ("name,prize\nKiln,-3", "line 2: the prize '-3' is negative"),
        ('name,load\nKiln,"1,200"', "line 2: '1,200' is ambiguous"),
        ("name,load\nKiln,2 t\nQuay,50 kg", "line 3: the load '50 kg' does not go with '2 t'"),
        ('name,load\nKiln,2\n"Quay,5\n', "line 3: a quotation mark is astray"),
    ],
)
def test_a_broken_table_is_refused_with_its_place(save, table, message):
    with pytest.raises(InputError, match=f"visits.csv, {message}"):
        read_visits(save(table, "visits.csv"))


@pytest.mark.parametrize(
    "last", ["Total,,", "Summe,75,12 kg", "Grand total,,12", ",75,", "TOTAL,1:15,12"]
)
def test_a_row_of_totals_is_no_stop(save, last):
    with pytest.warns(InputWarning, match="line 4: this row is taken for totals"):
        visits = read_visits(save(f"name,stay,load\nKiln,30,5\nCafé,45,7\n{last}\n"))
    assert [visit.name for visit in visits] == ["Kiln", "Café"]


def test_a_stop_may_be_called_total(save):
    assert read_visits(save("name,stay,load\nKiln,30,5\nCafé,45,7\nTotal,10,3\n"))[2].load == 3


def test_a_row_of_units_applies_to_its_columns(save):
    visits = read_visits(save("name,stay,opens,load\n,h,hh:mm,kg\nKiln,1.5,9:00,5\n"))
    assert visits == [Visit("Kiln", stay="1.5 h", opens="9:00", load=5)]


def test_opening_hours_in_one_cell_are_windows(save):
    path = save("name,stay,hours\nKiln,5,9:00-12:00; 14:00 - 17:30\nCafé,5,\n")
    assert read_visits(path, columns={"opens": "hours"}) == [
        Visit("Kiln", stay=5, opens="9:00", closes="12:00"),
        Visit("Kiln", stay=5, opens="14:00", closes="17:30"),
        Visit("Café", stay=5),
    ]


def test_commas_between_known_names_separate_the_earlier_stops(save):
    visits = read_visits(save('name,after\nKiln,"Café, Yard"\nCafé,\nYard,\n'))
    assert list(visits[0].after) == ["Café", "Yard"]


def test_times_without_their_colon_are_doubted(save):
    with pytest.warns(InputWarning, match="'0900' is read as a number .* write it with a colon"):
        read_visits(save("name,earliest,latest\nKiln,0900,1730\n"))


def test_two_spellings_of_a_group_are_told(save):
    with pytest.warns(InputWarning, match="line 4: 'Cafe' is read as another group than 'Café'"):
        visits = read_visits(save("name,group\nKiln,Café\nMill,\nDairy,Cafe\n"))
    assert [visit.group for visit in visits] == ["Café", None, "Cafe"]


@pytest.mark.parametrize(
    ("windows", "rows"),
    [
        ("", ["Shop,1,0", "shop,0,2"]),
        (",earliest", ["Shop,1,0,0", "shop,0,2,5", "Shop,1,0,9", "Shop,,,20"]),
    ],
)
def test_a_name_at_two_positions_is_two_stops(tmp_path, windows, rows):
    path = tmp_path / "stops.csv"
    path.write_text("\n".join([f"name,x,y{windows}", "Depot,0,0" + "," * bool(windows), *rows]))
    with pytest.warns(InputWarning, match=r"line 4: 'shop' stands above .* 'shop \(2\)'"):
        trip = motsp.Trip(origin="Depot", visits=path, clock="stops")
    result = motsp.solve(motsp.read(path), trip=trip, objectives=["stops"])
    assert sorted(result.tours[0]) == [0, 1, 2]
    assert result.points[0, 0] == pytest.approx(3 + 5**0.5, abs=1e-3)


def test_a_namesake_that_no_visit_reaches_is_named(tmp_path):
    path = tmp_path / "stops.csv"
    path.write_text("name,x,y\nDepot,0,0\nShop,1,0\nShop,0,2\nInn,3,3")
    trip = motsp.Trip(visits=[Visit(name) for name in ("Depot", "Shop", "Shop", "Inn")])
    with pytest.warns(InputWarning, match=r"'Shop \(2\)' is not visited"):
        motsp.solve(motsp.read(path), trip=trip)
