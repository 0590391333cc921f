"""What a reader sees on the page, and the same from front.csv."""

import csv
from itertools import pairwise
from pathlib import Path

import numpy as np

FRONT = "run/front.csv"
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
AWKWARD = ["</script><script>alert(1)</script>", "\"a\", 'b' & <!--", "תל אביב", "=1+1", "$& {0}"]


def texts(page, selector):
    shown = page.locator(selector).all_text_contents()
    return [text.replace("\u2068", "").replace("\u2069", "") for text in shown]


def table(page, selector):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(selector).evaluate_all(cells)


def chosen(page):
    return int(page.text_content("#solution-title").split()[1].rstrip(",")) - 1


def download(page, button):
    with page.expect_download() as pending:
        page.click(button)
    return pending.value.path()


def csv_rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def legs_of(row, closed=True):
    places, modes = (cell.removeprefix("'").split(" > ") for cell in row[-2:])
    pairs = pairwise([*places, places[0]] if closed else places)
    return [(*pair, mode) for pair, mode in zip(pairs, modes, strict=True)]


def centre(page, selector):
    box = page.locator(selector).bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])
