import re

import numpy as np
import pytest
from conftest import ROOT


@pytest.mark.filterwarnings("ignore::wayfile.WayfileWarning")
def test_the_accessibility_study(shared, tmp_path, monkeypatch):
    for file in [*(shared / "manhattan").iterdir(), shared / "new-york/places.csv"]:
        (tmp_path / file.name).symlink_to(file)
    monkeypatch.chdir(tmp_path)
    page, names = (ROOT / "docs/accessibility.md").read_text(), {}
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)

    db, study = names["db"], names["study"]
    assert len(study) == 4091 and study.morning.notna().mean() > 0.99
    schools = names["schools"].set_index("id").loc[db.places("schools").id]
    sample = study[::100]
    for column, depart in [("typical", None), ("morning", "08:00")]:
        third = np.sort(db.table(sample.node, schools, depart=depart), axis=1)[:, 2]
        np.testing.assert_allclose(sample[column], third / 60)
    assert names["area"].costs.max() <= 300 and names["area"].isochrone
