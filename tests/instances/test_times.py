from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from motsp import InputError
from motsp.instances.times import Timeline, timeline_for
from motsp.instances.units import unit_seconds

DAY = date(2027, 3, 9)
MINUTES = Timeline(60, DAY)


@pytest.mark.parametrize(
    ("name", "unit", "seconds"),
    [
        ("minutes", "", 60),
        ("drive_min", "", 60),
        ("time (h)", "", 3600),
        ("Stunden", "", 3600),
        ("duration_s", "", 1),
        ("time (h)", "min", 60),
        ("time", "", None),
        ("km", "", None),
        ("km/h", "", None),
        ("euros_per_hour", "", None),
        ("second class", "", None),
        ("min fare", "", None),
        ("night hours", "EUR", None),
    ],
)
def test_the_unit_of_a_column(name, unit, seconds):
    assert unit_seconds(name, unit) == seconds


@pytest.mark.parametrize(
    ("minutes", "values"),
    [
        (
            570,
            [570, "570", 570.0, np.int32(570), "9:30", " 09:30:00", "9.30 am", "9h30", "9:30 Uhr"],
        ),
        (570, [time(9, 30), timedelta(hours=9.5), np.timedelta64(570 * 60 * 10**9, "ns")]),
        (840, ["2pm", "2 P.M.", "2:00\u202fPM", "14 Uhr", datetime(1900, 1, 1, 14)]),
        (15, ["12:15 am"]),
        (720, ["12 pm", "noon"]),
        (1510, ["25:10", "1:10 +1d", "1:10+1", "2027-03-10 01:10", "2027-03-10T01:10:00"]),
        (1510, ["10.3.2027 1:10", "10.03.27 01:10", "Wed, 10 March 2027 1:10 am"]),
        (1510, ["Mar 10, 2027 at 1:10", pd.Timestamp("2027-03-10 01:10")]),
        (1510, [np.datetime64("2027-03-10T01:10", "ns"), datetime(2027, 3, 10, 1, 10)]),
        (4 * 1440, ["13/03/2027", "3/13/2027 0:00", date(2027, 3, 13)]),
        (Fraction(3, 10), [0.1 + 0.2, "0,3", np.float32(0.3), "0:00:18"]),
    ],
)
def test_moments(minutes, values):
    assert [MINUTES.moment(value) for value in values] == [minutes] * len(values)


@pytest.mark.parametrize(
    ("minutes", "values"),
    [
        (
            45,
            [45, "0:45", "45 min", "45m", "45'", "PT45M", "2700 s", "0 days 00:45:00", time(0, 45)],
        ),
        (90, ["1 h 30 min", "1.5 h", "1,5 Std.", "1h30", "1 hour and 30 minutes", "1:30 h"]),
        (Fraction(3, 2), ["1:30 min", "PT1M30S", pd.Timedelta(seconds=90)]),
        (1500, ["P1DT1H", "1 day, 1:00:00", "1d 1h"]),
    ],
)
def test_durations(minutes, values):
    assert [MINUTES.duration(value) for value in values] == [minutes] * len(values)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("01/02/2027 9:00", "ambiguous"),
        ("1,500", "ambiguous"),
        (-1, "negative"),
        ("-0:30", "negative"),
        ("2027-03-08 23:00", "before the trip's first day"),
        *(
            (value, "is not a time")
            for value in (
                *("", "soon", "9:75", "13 pm", "9:00-12:00", "2027-02-30", "5 km", "5 ms", "1e999"),
                *("30 min 1 h", "9 30", float("nan"), float("inf"), pd.NaT, True, None),
            )
        ),
    ],
)
def test_what_is_no_time(value, cause):
    with pytest.raises(InputError, match=cause):
        MINUTES.moment(value)


def test_a_time_of_day_is_no_duration_and_needs_a_unit():
    with pytest.raises(InputError, match="not a duration"):
        MINUTES.duration("2 pm")
    with pytest.raises(InputError, match="show no unit"):
        Timeline(None).moment("9:30")
    assert Timeline(None).moment("9.5") == Fraction(19, 2)
    assert Timeline(3600).moment("9:20") == Fraction(28, 3)


def test_the_timeline_follows_the_values():
    assert timeline_for(60, [5, "7.5", "soon"]) == Timeline(60, None, shows_time_of_day=False)
    assert timeline_for(60, [5, "9:30"]) == Timeline(60)
    assert timeline_for(60, ["2027-03-10 1:00"], DAY).day == DAY
    assert timeline_for(60, ["2027-03-10 1:00", DAY], date(2027, 4, 1)).day == DAY


def test_times_in_several_zones_keep_their_distance():
    leaves, lands = "2027-03-09T00:10+01:00", datetime(2027, 3, 8, 23, 55, tzinfo=UTC)
    timeline = timeline_for(60, [leaves, lands])
    assert timeline.moment(lands) - timeline.moment(leaves) == 45


def test_times_for_people():
    assert [Timeline(60).text(t) for t in (570, 570.5, 1480)] == ["9:30", "9:30:30", "0:40 +1d"]
    assert MINUTES.text(1480) == "2027-03-10 0:40"
    assert Timeline(60, shows_time_of_day=False).text(570.0) == "570"
    assert MINUTES.as_datetime(1480, date(2000, 1, 1)) == datetime(2027, 3, 10, 0, 40)
    assert Timeline(3600).as_datetime(9.5, DAY) == datetime(2027, 3, 9, 9, 30)


@settings(derandomize=True, deadline=None)
@given(st.integers(0, 10**7), st.sampled_from([1, 60, 3600]), st.sampled_from([None, DAY]))
def test_what_is_shown_is_read_back(seconds, unit, day):
    timeline = Timeline(unit, day)
    assert timeline.moment(timeline.text(seconds / unit)) == Fraction(seconds, unit)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.text("0123456789:.,-+/ ahmpdTP٣²", max_size=18))
def test_any_text_is_read_or_refused(text):
    try:
        assert MINUTES.moment(text) >= 0
    except InputError as error:
        assert repr(text) in str(error)
