import pytest
import yaml

from motsp.study.plan.study_plan import StudyPlan
from motsp.study.tidy import read_rows
from support import ROOT


@pytest.mark.parametrize("table", [f"table{number}" for number in range(1, 8)])
def test_every_published_row_has_a_row_in_our_table(table):
    config = yaml.safe_load((ROOT / "config" / "config.yaml").read_text())
    plan = StudyPlan(config, ("highs", "lkh"), lambda path: str(ROOT / path))
    ours = plan.table_settings(table)["rows"]
    published = read_rows(plan.published(table)[0]).filter(ours[0]).to_dict("records")
    assert len(published) >= 8
    assert all(any(row.items() <= our.items() for our in ours) for row in published)
