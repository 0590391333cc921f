import datetime

import numpy as np
import pytest

from motsp import InputError, InputWarning, read

pytestmark = pytest.mark.filterwarnings("error::motsp.InputWarning")


def timetable(*rows, header="from,to,departs,arrives,euros"):
    return "\n".join([header, *rows]) + "\n"


@pytest.mark.parametrize(
    ("departs", "arrives", "hours"),
    [
        ("9:30", "10:15", (9.5, 10.25)),
        ("11:30 am", "2:15 pm", (11.5, 14.25)),
        ("23:30", "0:15", (23.5, 24.25)),
        ("24:30", "25:15", (24.5, 25.25)),
        ("2027-03-09 23:30", "2027-03-11 00:15", (23.5, 48.25)),
    ],
)
@pytest.mark.parametrize("header", ["departs,arrives", "Abfahrt,Ankunft", "start_time,end_time"])
def test_times_are_seconds_since_midnight(save, header, departs, arrives, hours):
    rows = f"A,B,{departs},{arrives},5", f"B,C,{departs},{arrives},7"
    instance = read(save(timetable(*rows, header=f"from,to,{header},euros")))
    times = instance.legs.timetable
    assert (times.departs[0] / 3600, times.arrives[0] / 3600) == hours
    assert (instance.objective_names, len(instance.legs.costs)) == (("euros",), 2)
    (minutes,) = instance.others
    assert (minutes.name, minutes.unit) == ("minutes", "min")
    assert minutes.read()[0] == 60 * (hours[1] - hours[0])


def test_bare_times_are_the_only_cost_if_there_is_no_other(save):
    text = timetable("A,B,10,14", "A,B,20,23", "B,A,30,39", header="from,to,p,q")
    instance = read(save(text), columns=["departs=p", "arrives=q"])
    assert (instance.objective_names, instance.legs.costs.ravel().tolist()) == (
        ("time",),
        [4, 3, 9],
    )
    assert not instance.legs.timetable.in_seconds


def test_only_rows_without_times_serve_backwards(save):
    header = "from,to,mode,departs,arrives,hours"
    instance = read(save(timetable("A,B,train,8:00,9:30,", "B,C,foot,,,2", header=header)))
    legs = instance.legs
    assert list(zip(legs.tails, legs.heads, strict=True)) == [(0, 1), (1, 2), (2, 1)]
    assert instance.in_user_units(legs.costs).ravel().tolist() == [1.5, 2, 2]
    assert np.isnan(legs.timetable.departs).tolist() == [False, True, True]
    assert instance.mode_names == ("train", "foot")


def test_a_spreadsheets_times_are_read(save_workbook):
    rows = [["A", "B", datetime.time(8), datetime.time(8, 45), 3]] * 2
    instance = read(save_workbook({"legs": [["from", "to", "dep", "arr", "euros"], *rows]}))
    assert instance.legs.timetable.arrives.tolist() == [31500, 31500]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,B,9:00,,4", "both of its times"),
        ("A,B,9:00,9:75,4", "not a time"),
        ("A,B,9:00,600,4", "bare number"),
        ("A,B,2027-03-09 9:00,2027-03-09 8:00,4", "arrives before it departs"),
    ],
)
def test_faulty_times_are_refused_by_their_line(save, row, message):
    with pytest.raises(InputError, match=f"line 4: .*{message}"):
        read(save(timetable("A,B,7:00,8:00,5", "B,A,8:10,9:10,6", row)))


def test_a_spreadsheets_serial_numbers_are_dates(save):
    with pytest.warns(InputWarning, match="2027-03-09"):
        times = read(save(timetable("A,B,46455.75,46456.0208333333,5"))).legs.timetable
    assert (times.departs[0], times.arrives[0], times.in_seconds) == (64800, 88200, True)


def test_a_travel_time_stands_in_for_the_arrival(save):
    text = "from,to,departs,minutes\nA,B,7:00,60\nA,B,23:30,40\nB,A,,20\nB,C,9:00,5\n"
    times = read(save(text)).legs.timetable
    assert np.sort(times.arrives)[:3].tolist() == [8 * 3600, 9 * 3600 + 300, 24 * 3600 + 600]
    with pytest.warns(InputWarning, match="give --columns departs=Abfahrt"):
        assert read(save(text.replace("departs", "Abfahrt"))).legs.timetable is None


def test_a_column_of_dates_gives_each_row_its_day(save):
    text = "from,to,Date,departs,arrives\nA,B,12/03/2027,23:00,1:00\nB,A,14/03/2027,6:00,7:00\n"
    times = read(save(text)).legs.timetable
    assert (str(times.day), (times.departs / 3600).tolist()) == ("2027-03-12", [23, 54])
    assert (times.arrives / 3600).tolist() == [25, 55]


def test_a_departure_without_its_only_cost_is_not_left_out_in_silence(save):
    text = "from,to,departs,arrives,euros\nA,B,7:00,8:00,\nA,B,9:00,10:00,5\nB,A,11:00,12:00,6\n"
    with pytest.warns(InputWarning, match="line 2: the leg has times but no costs"):
        instance = read(save(text))
    assert instance.legs.costs.tolist() == [[5], [6]]
