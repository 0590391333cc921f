import gzip
import zipfile

import numpy as np
import pytest

from motsp import InputError, read

CITIES = 150  # Enough legs to be parsed by column.
COSTS = np.random.default_rng(0).integers(1, 9999, (CITIES, CITIES)) * (1 - np.eye(CITIES)) / 10


def long_list(row="c{},c{},{}"):
    rows = (row.format(i, j, cost) for (i, j), cost in np.ndenumerate(COSTS) if i != j)
    return "a,b,km\n" + "\n".join(rows) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        long_list(),
        long_list("c{},c{},{} km"),
        long_list().replace(",", ";").replace(".", ","),
        "A title\n\n" + long_list() + "\nSource: our own survey\n",
    ],
    ids=["plain", "units", "decimal commas", "margins"],
)
def test_long_lists_follow_the_rules_of_short_ones(save, text):
    assert np.array_equal(read(save(text)).costs[0], COSTS)


def test_a_late_fault_is_named_by_its_line(save):
    lines = long_list().splitlines()
    lines[21_999] = lines[21_999].rpartition(",")[0] + ",soon"
    with pytest.raises(InputError, match="line 22000: 'soon' is not a number"):
        read(save("\n".join(lines)))


def test_a_gzip_file_that_unpacks_too_far_is_refused(save):
    with pytest.raises(InputError, match="unpacks to more than 20 MB"):
        read(save(gzip.compress(b"0" * 30_000_000), "legs.csv.gz"))


def test_a_workbook_that_unpacks_too_far_is_refused(save_workbook):
    path = save_workbook({"km": [[0, 1], [1, 0]]})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/worksheets/sheet2.xml", b" " * 30_000_000)
    with pytest.raises(InputError, match="unpacks to more than 20 MB"):
        read(path)


def test_a_long_list_with_comments_keeps_its_costs_and_its_lines(save):
    lines = long_list().splitlines()
    lines[5000:5000] = ["# Checked up to here"]
    assert np.array_equal(read(save("\n".join(lines) + "\n# End")).costs[0], COSTS)
    lines[21_999] = lines[21_999].rpartition(",")[0] + ",soon"
    with pytest.raises(InputError, match="line 22000: 'soon' is not a number"):
        read(save("\n".join(lines)))


def test_no_leg_counts_in_a_long_list_of_plain_numbers(save):
    costs = read(save(long_list()), no_leg=COSTS[0, 1]).costs[0]
    assert np.array_equal(costs, np.where(COSTS[0, 1] == COSTS, np.inf, COSTS))


def wide_matrix(first_cost, size=310):
    """Its rows are long enough to be parsed as integers. Each cost has up to five decimals."""
    rng = np.random.default_rng(0)
    costs = rng.integers(1, 10**8, (size, size)) / 10 ** rng.integers(0, 6, (size, size))
    np.fill_diagonal(costs, 0)
    rows = [[f"{cost:.15g}" for cost in row] for row in costs.tolist()]
    rows[0][1] = first_cost
    return costs, "\n".join(map("\t".join, rows))


def test_long_rows_give_the_very_numbers_that_are_written(save):
    costs, text = wide_matrix(".5")
    costs[0, 1] = 0.5
    head = "DIMENSION: 310\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    for content in (text, text.replace(".", ","), f"{head}EDGE_WEIGHT_SECTION\n{text}"):
        assert np.array_equal(read(save(content)).costs[0], costs)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [(str(10**20), r"1e\+20 is too large"), ("1.2.3", "not a number"), (".", "not a number")],
)
def test_a_fault_in_a_long_row_is_refused(save, cell, cause):
    with pytest.raises(InputError, match=cause):
        read(save(wide_matrix(cell)[1]))
