"""CSV files with one row a run, or one row an experiment."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from motsp.errors import InputError
from motsp.files import write_text

Row = dict[str, Any]

# Read as text, even if an instance is called "NA" or "100".
LABELS = ("table", "instance", "variant", "start", "algorithm", "protocol", "solver", "note")
SUCCEEDED = "ok"  # In the column `status`. Any other word there says how a run failed.


def write_rows(path: str | Path, rows: Sequence[Row] | pd.DataFrame) -> None:
    frame = pd.DataFrame(rows, dtype=object)  # Whole numbers stay whole beside empty cells.
    write_text(path, frame.to_csv(index=False, lineterminator="\n"))


def read_rows(path: str | Path, dtype: type | None = None) -> pd.DataFrame:
    """Empty cells are missing values."""
    try:
        return pd.read_csv(
            path,
            dtype=dtype or dict.fromkeys(LABELS, str),
            keep_default_na=False,
            na_values=[""],
        )
    except pd.errors.EmptyDataError:
        return pd.DataFrame()
    except ValueError as error:
        raise InputError(f"{path}: not a CSV file in UTF-8: {error}") from None


def on_whole_budget(runs: pd.DataFrame) -> pd.DataFrame:
    """Leave out the runs on a share of the budget, which serve only the anytime curves."""
    return runs[runs["budget_share"] == 1] if "budget_share" in runs else runs
