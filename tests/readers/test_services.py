import json

import numpy as np
import pytest

from motsp import InputError, InputWarning, read
from planner_files import KM, MINUTES, replies

services = pytest.mark.parametrize("service", replies())


@services
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_reply_gives_its_matrices(save, service, encoding):
    instance = read(save(replies()[service].encode(encoding), "reply.json"))
    assert instance.costs.tolist() == [KM.tolist(), MINUTES.tolist()]


@services
def test_an_unreachable_leg_is_forbidden_in_that_direction_alone(save, service):
    instance = read(save(replies(closed=(3, 1))[service], "reply.json"))
    assert np.argwhere(instance.forbidden).tolist() == [[3, 1]]


def test_destinations_in_another_order_are_put_in_that_of_the_origins(save):
    reply = json.loads(replies()["OSRM"])
    reply["destinations"].reverse()
    for row in reply["distances"] + reply["durations"]:
        row.reverse()
    assert read(save(json.dumps(reply))).costs.tolist() == [KM.tolist(), MINUTES.tolist()]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"code": "TooBig", "message": "Too many coordinates"}', "failure: Too many"),
        ('{"code": "Ok", "durations": [[0, 1, 2], [1, 0, 3]]}', "not a square matrix"),
        (replies()["OSRM"][:90], "line 1: the JSON is truncated"),
        ('{"a":' * 100_000, "nested too deeply"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_broken_replies_are_refused(save, text, message):
    with pytest.raises(InputError, match=rf"reply\.json.*{message}"):
        read(save(text, "reply.json"))


def google(**changes):
    reply = json.loads(replies()["Google"])
    reply["rows"][3]["elements"][1] |= changes
    return reply


def google_routes(**changes):
    elements = json.loads(replies()["Google Routes"])
    leg = next(
        each for each in elements if (each["originIndex"], each["destinationIndex"]) == (3, 1)
    )
    leg |= changes
    return elements


@pytest.mark.parametrize(
    ("reply", "word"),
    [
        (google(status="MAX_ROUTE_LENGTH_EXCEEDED"), "MAX_ROUTE_LENGTH_EXCEEDED"),
        (google(status="NOT_FOUND"), "NOT_FOUND"),
        (google_routes(status={"code": 13, "message": "Internal"}), "ERROR"),
    ],
)
def test_a_failed_element_is_no_forbidden_leg_unless_the_user_says_so(save, reply, word):
    with pytest.raises(InputError, match=f"--no-leg {word}"):
        read(save(json.dumps(reply)))
    assert np.argwhere(read(save(json.dumps(reply)), no_leg=word).forbidden).tolist() == [[3, 1]]


def test_a_missing_fare_forbids_no_leg(save):
    path = save(json.dumps(google(fare={"currency": "SEK", "value": 40})))
    with pytest.warns(InputWarning, match="fare is missing .* no objective"):
        instance = read(path)
    assert (instance.forbidden, instance.others[0].read()[3 * 5 + 1]) == (None, 40)
    with pytest.raises(InputError, match="fare is missing for 19 of the legs"):
        read(path, objectives=["fare", "duration"])


def test_conditions_may_be_numbers_and_fields_in_snake_case(save):
    text = replies(closed=(3, 1))["Google Routes"].replace("Index", "_index")
    text = text.replace('"ROUTE_EXISTS"', "1").replace('"ROUTE_NOT_FOUND"', "2")
    instance = read(save(text.replace("distanceMeters", "distance_meters")))
    assert np.argwhere(instance.forbidden).tolist() == [[3, 1]]
    assert instance.costs[:, 1, 3].tolist() == [KM[1, 3], MINUTES[1, 3]]


def test_toll_prices_are_a_cost(save):
    price = {"currencyCode": "EUR", "units": "4", "nanos": 400_000_000}
    instance = read(
        save(json.dumps(google_routes(travelAdvisory={"tollInfo": {"estimatedPrice": [price]}})))
    )
    assert (instance.objective_names[2], instance.units[2]) == ("toll", "EUR")
    assert (instance.costs[2, 3, 1], instance.costs[2].sum()) == (4.4, 4.4)


def test_a_reply_whose_diagonal_has_costs_is_for_two_lists(save):
    elements = [
        {
            "originIndex": i,
            "destinationIndex": j,
            "distanceMeters": 800 + 2000 * (i + j),
            "duration": "160s",
        }
        for i in range(2)
        for j in range(2)
    ]
    with pytest.raises(InputError, match=r"diagonal .* origins are not the destinations"):
        read(save(json.dumps(elements)))


def test_an_error_may_come_in_a_list(save):
    with pytest.raises(InputError, match="failure: API key not valid"):
        read(save(json.dumps([{"error": {"code": 400, "message": "API key not valid"}}])))


def test_slightly_negative_distances_are_zero(save):
    reply = json.loads(replies()["OSRM"])
    reply["distances"][1][2] = -6.4
    with pytest.warns(InputWarning, match=r"-6\.4 .* taken as 0$"):
        assert read(save(json.dumps(reply))).costs[0, 1, 2] == 0
