"""A trip's clock: every time as a whole number of ticks, so that comparing two is exact."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.instances.legs import Timetable
from motsp.instances.scaling import scaled_legs
from motsp.instances.times import timeline_for
from motsp.routes.definition import NONE, Integers
from motsp.routes.measures import FURTHER_DECIMALS, Measures
from motsp.routes.stops import Stops
from motsp.routes.trip import Trip

_MOST_TICKS = 10**11  # To the clock's unit.
_LATEST = 2**53  # In ticks. Sums over many stops then stay far below NEVER.
_SECONDS_A_DAY = 86400


class Timing:
    """There are `ticks` to one unit of the clock. `timeline` turns its units into times of day."""

    def __init__(self, instance: Instance, trip: Trip, stops: Stops, measures: Measures) -> None:
        name, self._timetable = measures.require_clock(), instance.legs.timetable
        self.clock = measures.without_changes(name)
        if self.clock.is_bottleneck or self.clock.of_legs is None:
            raise InputError(f"--clock: {name} is not a sum of travel times")
        moments = [moment for visit in trip.visits for moment in visit.moments]
        if trip.depart is not None:
            moments.append(trip.depart)
        if self._timetable and self._timetable.in_seconds:
            moments.append("0:00")
        day = self._timetable.day if self._timetable else None
        self.timeline = timeline_for(measures.seconds_of(name), moments, day)
        self.windows = stops.windows(self.timeline)
        departure, change = self._departure(trip, stops), measures.change(name)

        times = [time for *_, window in self.windows for time in window if time]
        times += [departure or Fraction(0), change, self._timetable_step()]
        self.ticks = 10**self.clock.decimals
        exact = math.lcm(self.ticks, *(time.denominator for time in times))
        if self.clock.decimals < FURTHER_DECIMALS:
            self.ticks = exact if exact <= _MOST_TICKS else 10**FURTHER_DECIMALS
        if max(times) * self.ticks > _LATEST:
            raise InputError(
                f"the time {float(max(times)):g} is too late to be held exactly beside the "
                f"{self.clock.decimals} decimals of {name}. Leave a window open with an empty cell"
            )
        self.departure = NONE if departure is None else round(departure * self.ticks)
        self.change = round(change * self.ticks)

    def of_legs(self, legs: NDArray[np.integer]) -> tuple[Integers, Integers]:
        """How long each of these legs takes, and when it departs or NONE."""
        assert self.clock.of_legs is not None
        durations = self.clock.of_legs[legs] * (self.ticks // 10**self.clock.decimals)
        if (durations < 0).any():
            raise InputError(f"--clock: {self.clock.name} is below 0 for some legs")
        departs = np.full(len(legs), NONE)
        if timetable := self._timetable:
            timed = np.flatnonzero(~np.isnan(timetable.departs[legs]))
            unit, shift = self._unit_and_shift(timetable)
            departs[timed], arrives = (
                np.rint((times[legs[timed]] + shift) * float(unit * self.ticks)).astype(np.int64)
                for times in (timetable.departs, timetable.arrives)
            )
            durations[timed] = arrives - departs[timed]
        return durations, departs

    def text(self, ticks: int) -> str:
        """A moment for people to read."""
        return self.timeline.text(ticks / self.ticks)

    def _departure(self, trip: Trip, stops: Stops) -> Fraction | None:
        if trip.depart is None:
            return None
        try:
            time = self.timeline.moment(trip.depart)
        except InputError as failure:
            raise InputError(f"--depart: {failure}") from None
        windows = [window for index, _, window in self.windows if index == len(stops.sets)]
        if not any(w.earliest <= time and (w.latest is None or time <= w.latest) for w in windows):
            raise InputError(
                f"--depart {self.timeline.text(float(time))} is outside the window of the start, "
                f"{trip.origin!r}"
            )
        return time

    def _unit_and_shift(self, timetable: Timetable) -> tuple[Fraction, int]:
        """The timetable's unit in the clock's, and how much later its time 0 is."""
        if not timetable.in_seconds:
            return Fraction(1), 0
        if not self.timeline.unit_seconds:
            raise InputError(
                f"the timetable has times of day, but the clock, {self.clock.name}, shows no unit. "
                'Give it in the heading, as in "time (min)"'
            )
        days = (
            (timetable.day - self.timeline.day).days if timetable.day and self.timeline.day else 0
        )
        return 1 / Fraction(str(self.timeline.unit_seconds)), days * _SECONDS_A_DAY

    def _timetable_step(self) -> Fraction:
        """A time of which all those of the timetable are multiples."""
        if not (timetable := self._timetable):
            return Fraction(0)
        unit, shift = self._unit_and_shift(timetable)
        times = np.nan_to_num(np.append(timetable.departs, timetable.arrives)) + shift
        scaled, [decimals] = scaled_legs(["the timetable"], times[:, None], _LATEST)
        return Fraction(int(np.gcd.reduce(scaled[:, 0])), 10**decimals) * unit
