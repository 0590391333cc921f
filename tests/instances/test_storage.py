import numpy as np
import pytest

from motsp import InputError, Instance, Visit, read
from motsp.instances.storage import load_instance, save_instance


@pytest.mark.parametrize(
    "details", [{}, {"city_names": ["Genève", "b", "c"], "coordinates": [[0, 1], [2, 3], [4, 5.5]]}]
)
def test_an_instance_comes_back_the_same(tmp_path, details):
    costs = np.random.default_rng(0).random((2, 3, 3))
    costs[0] = costs[0].round(2)
    costs[0, 1, 2] = np.inf
    instance = Instance(costs, objective_names=["€", "tour"], **details)
    save_instance(instance, tmp_path / "a.npz")
    loaded = load_instance(tmp_path / "a.npz")
    np.testing.assert_equal(vars(loaded) | {"legs": None}, vars(instance) | {"legs": None})
    save_instance(loaded, tmp_path / "b.npz")
    assert (tmp_path / "a.npz").read_bytes() == (tmp_path / "b.npz").read_bytes()


@pytest.mark.parametrize("modes", [(), ("car", "train")])
def test_a_network_keeps_its_legs_modes_and_units(tmp_path, modes):
    ends = np.array([(0, 1), (1, 2)], np.int32)
    network = Instance.from_legs(
        3,
        *ends,
        [(0.5, 2), (3, 4)],
        modes=ends[0],
        mode_names=modes,
        units=["h", "€"],
        coordinates=np.eye(3, 2),
        geographic=True,
    )
    save_instance(network, tmp_path / "a.npz")
    loaded = load_instance(tmp_path / "a.npz")
    np.testing.assert_equal(vars(loaded.legs), vars(network.legs))
    np.testing.assert_equal(vars(loaded) | {"legs": None}, vars(network) | {"legs": None})


def test_other_files_are_refused(tmp_path):
    np.savez(tmp_path / "later.npz", format_version=99, costs=np.ones((1, 2, 2)))
    with pytest.raises(InputError, match="version 99"):
        load_instance(tmp_path / "later.npz")
    (tmp_path / "cut.npz").write_bytes((tmp_path / "later.npz").read_bytes()[:-30])
    with pytest.raises(InputError, match="damaged"):
        load_instance(tmp_path / "cut.npz")
    with pytest.raises(InputError, match="cannot be read"):
        load_instance(tmp_path / "absent.npz")


def test_what_the_input_asks_for_and_its_other_columns_are_kept(tmp_path):
    (tmp_path / "legs.csv").write_text("from,to,km,euros\nA,B,1,4.5\nB,C,2,5\nA,C,3,6\n")
    instance = read(tmp_path / "legs.csv", objectives=["km", "visits"])
    instance.asked = {"from": "A", "visits": [Visit("B", prize=2), Visit("C", after=["B"])]}
    save_instance(instance, tmp_path / "a.npz")
    loaded = load_instance(tmp_path / "a.npz")
    assert (loaded.asked, loaded.picked) == (instance.asked, ("km", "visits"))
    assert loaded.others[0].name == "euros"
    assert loaded.others[0].read().tolist() == instance.others[0].read().tolist()
