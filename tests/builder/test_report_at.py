"""`latentlife report --degradation --at`: an accelerated test is reported at the working stress."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from latentlife import degradation
from latentlife_builder import cli

FLAGS = "report p.csv -o r.html --degradation --threshold 10 --family lognormal"


@pytest.fixture
def lives(tmp_path, monkeypatch):
    """Writes precise paths at three stresses, and gives the line of log life on stress."""
    monkeypatch.chdir(tmp_path)
    rng, stress = np.random.default_rng(1), np.repeat([1, 2, 3], 6)
    life = np.exp(6 - 0.5 * stress + 0.2 * rng.normal(size=18))
    rows = pd.DataFrame({"unit": range(18), "stress": stress}).merge(
        pd.DataFrame({"time": [10, 20, 30, 40]}), how="cross"
    )
    rows["measurement"] = 10 * rows["time"] / life[rows["unit"]] + 0.005 * rng.normal(size=len(rows))
    rows.to_csv("p.csv", index=False)
    return np.polynomial.Polynomial.fit(stress, np.log(life), 1)


@pytest.mark.slow
@pytest.mark.parametrize("at, stress", [("--at Stress=0.5", 0.5), ("", 2)])
def test_life_is_predicted_where_asked_or_else_for_the_middle_unit(lives, tmp_path, at, stress):
    assert cli.main(f"{FLAGS} --covariate stress {at}".split()) == 0
    medians = pd.read_csv("r_files/tables/09_shortcut.csv", index_col=0).loc["median life"]
    assert medians.tolist() == approx([np.exp(lives(stress))] * 2, rel=0.02)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert f"tress = {stress}" in page and "cracks" not in page
    fit = degradation.fit(degradation.read_paths("p.csv"), "stress", family="lognormal", threshold=10)
    for check in fit.check().index:
        assert f"<strong>{check.partition(' (')[0].capitalize()}:" in page


@pytest.mark.parametrize(
    "flags, words",
    [
        ("--at stress=0", "--at needs --covariate"),
        pytest.param("--covariate stress --at heat=0", "['stress']", marks=pytest.mark.slow),
        pytest.param("--covariate stress --at stress=low", "finite number", marks=pytest.mark.slow),
    ],
)
def test_a_wrong_place_is_refused(lives, tmp_path, capsys, flags, words):
    assert cli.main(f"{FLAGS} {flags}".split()) == 1
    assert words in capsys.readouterr().err and not (tmp_path / "r.html").exists()
