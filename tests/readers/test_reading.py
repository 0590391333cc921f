import subprocess
import sys

import pytest

from motsp import InputError, InputWarning, read
from support import KRO

KM = ",Bern,Genève,Chur\nBern,0,1,2\nGenève,1,0,3\nChur,2,3,0\n"
LEGS = "from,to,euros\nCHUR,genève,30\nCHUR,bern,20\ngenève,bern,10\n"
MAP = "name,x,y\nGenève,3,0\nChur,0,4\nBern,0,0\n"
UNNAMED = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: MAN_2D\nNODE_COORD_SECTION\n1 0 0\n2 5 0\n3 0 6\n"


def test_formats_mix_and_cities_match_by_name(save):
    instance = read(save(KM, "km.csv"), str(save(LEGS, "legs.csv")), save(MAP, "air.txt"))
    assert instance.objective_names == ("km", "euros", "air")
    assert instance.city_names == ("Bern", "Genève", "Chur")
    assert instance.edges[[0, 0, 1], [1, 2, 2]].tolist() == [[1, 10, 3], [2, 20, 4], [3, 30, 5]]
    assert instance.coordinates.tolist() == [[0, 0], [3, 0], [0, 4]]


def test_leading_cities_are_those_of_the_first_file(save):
    instance = read(save(KM, "km.csv"), save(LEGS, "legs.csv"), cities=2)
    assert (instance.city_names, instance.edges[0, 1].tolist()) == (("Bern", "Genève"), [1, 10])


def test_unnamed_cities_match_by_position_with_a_warning(save):
    with pytest.warns(InputWarning, match=r"man\.tsp names no cities"):
        instance = read(save(UNNAMED, "man.tsp"), save(KM, "km.csv"))
    assert instance.edges[[0, 0, 1], [1, 2, 2]].tolist() == [[5, 1], [6, 2], [11, 3]]


def test_one_file_twice_gives_two_names():
    assert read(*[KRO / "kroA100.tsp"] * 2).objective_names == ("kroA100", "kroA100_2")


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([KM, MAP.replace("è", "e")], "1, line 2: the city 'Geneve' is unknown in .*'Genève'"),
        ([KM, MAP.replace("Chur,0,4\n", "")], "0, line 4: the city 'Chur' is unknown in .*1"),
        ([KM, "0,1\n1,0\n"], "1 has 2 cities, but .*0 has 3"),
        ([KM, LEGS, UNNAMED], "different orders"),
        ([KM] * 7, "7 objectives"),
        ([], "no input file"),
    ],
)
def test_files_that_do_not_go_together_are_refused(save, texts, message):
    with pytest.raises(InputError, match=message):
        read(*(save(text, str(number)) for number, text in enumerate(texts)))


def test_bad_arguments_are_refused(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(InputError, match="cannot be read"):
            read(path)
    with pytest.raises(InputError, match="one path per argument"):
        read([KRO / "kroA100.tsp"])
    for cities in (0, -1, 101):
        with pytest.raises(InputError, match="there are 100"):
            read(KRO / "kroA100.tsp", cities=cities)


def test_text_files_need_no_heavy_library(save):
    code = "import sys, motsp; [motsp.read(path) for path in sys.argv[1:]]; print(*sys.modules)"
    command = [sys.executable, "-c", code, KRO / "kroA100.tsp", save(KM)]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "numpy" in loaded
    assert not {"pandas", "scipy", "networkx", "openpyxl", "numba"} & set(loaded)


def test_a_list_of_legs_needs_no_reader_of_another_format(save):
    code = "import sys, motsp; motsp.read(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", code, save("from,to,km\nA,B,1\nA,C,2\nB,C,4\n")]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    others = {"json_documents", "matrices", "python_objects", "routing", "tsplib", "waypoints"}
    assert "motsp.readers.leg_tables" in loaded
    assert not {f"motsp.readers.{name}" for name in others} & set(loaded)
