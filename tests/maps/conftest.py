"""The test town, prepared once."""

import pytest

from motsp.maps import preparation
from small_maps import BANS, PLACES, STREETS, write_map, write_places


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cache")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(preparation, "cache_of_maps", lambda: folder)
        yield


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    return write_map(tmp_path_factory.mktemp("map") / "town.osm.pbf", STREETS, BANS)


@pytest.fixture(scope="session")
def places(tmp_path_factory):
    return write_places(tmp_path_factory.mktemp("places") / "places.csv", PLACES)
