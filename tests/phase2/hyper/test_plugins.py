import re

import numpy as np
import pytest

import motsp
from motsp.budget import Budget
from motsp.errors import InputError
from motsp.instances.generators import uniform
from motsp.instances.instance import Instance
from motsp.pareto.front import Front
from motsp.phase2.hyper.plugins import files_of_plugins
from motsp.phase2.hyper.settings import HyperSettings
from motsp.phase2.hyper.tsp import run_hyper_heuristic
from support import ROOT, random_costs, tour_costs

EXAMPLES = (ROOT / "examples" / "reversed_insertion.py", ROOT / "examples" / "epsilon_greedy.py")
COSTS = random_costs(0, 15, 2, symmetric=False)
TOUR = np.arange(15, dtype=np.int16)[None]


def run(settings):
    start, budget = Front(tour_costs(COSTS, TOUR), TOUR), Budget(3000)
    result = run_hyper_heuristic(Instance(COSTS), start, budget, np.random.default_rng(0), settings)
    assert budget.evaluations == 3000
    assert (tour_costs(COSTS, result.front.solutions) == result.front.points).all()
    return result


def run_source(folder, source):
    (folder / "mine.py").write_text(source)
    return run(HyperSettings(plugins=[folder / "mine.py"]).named("MINE"))


def test_the_example_move_works_alone_and_among_others():
    settings = HyperSettings(plugins=EXAMPLES, moves=("DUM", "RINS", "2EXC"))
    alone, among = run(settings.named("RINS")), run(settings)
    assert (alone.move_names, among.move_names) == (("RINS",), settings.moves)
    assert alone.successes.sum() > 0 and among.successes[:, 1].sum() > 0
    assert (alone.front.points.min(axis=0) < 0.7 * tour_costs(COSTS, TOUR)).all()


def test_the_example_rule_prefers_the_better_move():
    settings = HyperSettings(plugins=EXAMPLES, moves=("DUM", "P1INS"), tabu=False)
    dummy, promising = run(settings.named("GREEDY")).trials.sum(axis=0)
    assert promising > 2 * dummy


def test_the_example_that_compares_scans_both_moves_for_each_choice():
    plugin = ROOT / "examples" / "best_of_two.py"
    settings = HyperSettings(plugins=[plugin], moves=("1INS", "2EXC"), tabu=False, descent=False)
    result = run(settings.named("DUEL"))
    assert np.ptp(result.trials.sum(axis=0)) <= 1  # The budget may end between the two.
    assert result.successes.sum(axis=0).all()


def test_a_move_may_change_and_yield_the_tour_it_was_given(tmp_path):
    source = """
def shuffles(tour, objective, instance, rng):
    for _ in range(50):
        rng.shuffle(tour)
        yield tour
MOVES = {"MINE": shuffles}
"""
    assert run_source(tmp_path, source).successes.sum() > 0


def test_a_move_may_bring_its_own_scan(tmp_path):
    source = """
from motsp.tours.moves.scan import tour_moves
class ShortLists:
    def __init__(self, instance, rng):
        self.scan = tour_moves(instance, ["P1INS"], 5, rng)["P1INS"].scan
MOVES = {"MINE": ShortLists}
"""
    result = run_source(tmp_path, source)
    assert result.move_names == ("MINE",) and result.successes.sum() > 0


def test_a_plugin_wins_over_a_later_built_in_of_its_name(tmp_path):
    source = """
class Last:
    def __init__(self, *arguments): pass
    def compare(self, allowed, attempt): return attempt(0) and allowed[-1]
    def learn(self, move, outcome): pass
RULES = {"greedy": Last}
MOVES = {"OROPT": lambda *arguments: [], "TSHC": lambda *arguments: []}
"""
    (tmp_path / "mine.py").write_text(source)
    settings = HyperSettings(
        plugins=[tmp_path / "mine.py"], moves=("1INS", "1SWP", "2EXC"), tabu=False, patience=None
    )
    result = run(settings.named("greedy"))
    assert (result.trials.sum(axis=0) > 0).tolist() == [True, False, True]
    assert (result.successes.sum(axis=0) > 0).tolist() == [False, False, True]
    assert [len(run(settings.named(name)).front) for name in ("OROPT", "TSHC")] == [1, 1]


RULE = (
    "class R:\n  def __init__(s, *a): pass\n  def choose(s, a): return {}\nRULES = {{'MINE': R}}"
).format


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("\ndef (", ", line 2: the plugin cannot be loaded: SyntaxError"),
        ("import absent", ", line 1: the plugin cannot be loaded: ModuleNotFoundError"),
        ("raise SystemExit", ", line 1: the plugin cannot be loaded: SystemExit"),
        ("x = 1", ": a plugin must define MOVES or RULES"),
        ("MOVES = [print]", ": MOVES must map names"),
        ("MOVES = {'2EXC': print}", ": the name '2EXC' is already taken"),
        ("MOVES = {'my move': print}", ": the name 'my move' must be letters"),
        ("MOVES = {'MINE': lambda tour: []}", ": MINE failed: TypeError"),
        ("MOVES = {'MINE': lambda *a: [1 / 0]}", ", line 1: MINE failed: ZeroDivisionError"),
        ("MOVES = {'MINE': lambda t, *a: [t[1:]]}", ": MINE failed: ValueError: it must yield"),
        ("MOVES = {'MINE': lambda t, *a: [t * 0]}", ": MINE failed: ValueError: it must yield"),
        (RULE(99), ": MINE failed: ValueError: it chose 99"),
        (RULE("a[99]"), ", line 3: MINE failed: IndexError"),
        (RULE(0), ": MINE failed: AttributeError: 'R' object has no attribute 'learn'"),
    ],
)
def test_a_broken_plugin_is_named_with_its_fault(tmp_path, source, message):
    with pytest.raises(InputError, match=re.escape(f"mine.py{message}")):
        run_source(tmp_path, source)


def test_a_missing_plugin_is_named():
    with pytest.raises(InputError, match=r"absent\.py: no such plugin file"):
        HyperSettings(plugins=("absent.py",))


def test_a_plugin_takes_settings_and_imports_the_files_beside_it(tmp_path):
    """Two folders hold a helper of one name."""
    fronts = []
    for folder, end in (("a", 0), ("b", 9)):
        (tmp_path / folder).mkdir()
        (helper := tmp_path / folder / "my_helper.py").write_text(f"END = {end}")
        (plugin := tmp_path / folder / "mine.py").write_text(
            "from my_helper import END\n"
            "def flips(tour, objective, instance, rng, *, first=0):\n"
            "    for end in range(first, END):\n"
            "        yield [*tour[:end][::-1], *tour[end:]]\n"
            "MOVES = {'Flip': flips}"
        )
        assert files_of_plugins([str(plugin)]) == [str(plugin), str(helper)]
        for parameters in ({}, {"first": 9}):
            options = {"plugins": [plugin], "parameters": parameters, "evaluations": 200}
            fronts.append(len(motsp.solve(uniform(12, 2, 0), algorithm="flip", **options).points))
    assert fronts[0] == fronts[1] == fronts[3] < fronts[2]
    with pytest.raises(motsp.InputError, match="unknown key 'frist'; did you mean 'first'"):
        motsp.solve(uniform(12, 2, 0), algorithm="flip", plugins=[plugin], parameters={"frist": 1})
