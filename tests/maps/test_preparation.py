"""The cache of prepared maps, and maps that are no good."""

import bz2
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner

from motsp.cli.main import main
from motsp.maps import preparation, router
from motsp.maps.preparation import prepared_map
from small_maps import write_map


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """An empty cache, and the list of the maps that have been built."""
    built = []
    monkeypatch.setattr(preparation, "cache_of_maps", lambda: tmp_path / "cache")
    monkeypatch.setattr(
        preparation, "build_tiles", lambda *words: built.append(words) or router.build_tiles(*words)
    )
    return built


def test_a_map_is_prepared_once_by_its_content_and_again_if_tiles_go_missing(
    town, tmp_path, builds
):
    with ThreadPoolExecutor(3) as pool:
        [tiles] = set(pool.map(lambda path: prepared_map(path).tiles, [town] * 3))
    assert prepared_map(shutil.copy(town, tmp_path / "copy.pbf")).tiles == tiles
    assert len(builds) == 1
    lost = next(tiles.rglob("*.gph"))
    lost.unlink()
    prepared_map(town)
    assert lost.exists()


def test_an_interrupted_preparation_leaves_nothing(town, tmp_path, builds, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(
        preparation, "build_tiles", lambda pbf, tiles, _: router.build_tiles(pbf, tiles, interrupt)
    )
    with pytest.raises(KeyboardInterrupt):
        prepared_map(town)
    assert [path for path in (tmp_path / "cache").iterdir() if path.suffix != ".lock"] == []


def test_xml_is_read_too(town, tmp_path):
    import osmium

    with osmium.SimpleWriter(str(tmp_path / "town.osm")) as writer:
        osmium.apply(str(town), writer)
    (tmp_path / "export").write_bytes(bz2.compress((tmp_path / "town.osm").read_bytes()))
    found, expected = (prepared_map(path).network for path in (tmp_path / "export", town))
    assert found.lines.points.tolist() == expected.lines.points.tolist()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: data[:-40], "cut short or damaged"),
        (lambda data: data[:200] + bytes(30) + data[230:], "cut short or damaged"),
        (lambda data: b"", "not an OpenStreetMap extract"),
        (lambda data: b"<html>Not found</html>", "not an OpenStreetMap extract"),
        (lambda data: b"<osm version='0.6'><node id=", "cut short or damaged"),
    ],
)
def test_a_bad_map_is_bad_input(town, places, tmp_path, spoil, cause):
    (tmp_path / "bad.osm.pbf").write_bytes(spoil(town.read_bytes()))
    assert cause in refusal(places, tmp_path, "--map", tmp_path / "bad.osm.pbf", "--travel", "car")


def test_what_a_map_lacks_is_said(town, places, tmp_path, monkeypatch):
    river = write_map(tmp_path / "river.pbf", {"river": ({"waterway": "river"}, (0, 0), (9, 9))})
    assert "has no streets" in refusal(places, tmp_path, "--map", river, "--travel", "car")
    assert "cannot be read" in refusal(places, tmp_path, "--map", "none.pbf", "--travel", "car")
    assert "--map needs --travel" in refusal(places, tmp_path, "--map", town)
    assert "--travel needs --map" in refusal(places, tmp_path, "--travel", "car")
    assert "'boat' is not among" in refusal(places, tmp_path, "--map", town, "--travel", "boat")
    monkeypatch.setattr(router, "find_spec", lambda name: None)
    assert "motsp[maps]" in refusal(places, tmp_path, "--map", town, "--travel", "car")


def refusal(places, folder, *words):
    result = CliRunner().invoke(
        main, list(map(str, ["solve", places, "--out", folder / "out", *words]))
    )
    assert result.exit_code == 2, result.output
    assert not (folder / "out").exists()
    return result.output
