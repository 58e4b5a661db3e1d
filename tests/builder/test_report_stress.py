"""The lifetime report's quantiles, life against stress, and forecast."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from support import DATA

from latentlife.course import Chapter
from latentlife_builder import cli

pytestmark = pytest.mark.slow


@pytest.fixture
def report(tmp_path, monkeypatch, capsys):
    """Runs the command, and gives its page and its figures' axes by name."""
    monkeypatch.chdir(tmp_path)
    drawn, save = {}, Chapter.figure

    def keep(self, figure, name, caption):
        drawn[name] = figure.axes[0]
        if name.startswith("life_stress"):  # drawing the others is most of the wait
            save(self, figure, name, caption)

    def report(file, flags, *more):
        assert cli.main(["report", str(file), "-o", "r.html", *flags.split(), *more]) == 0, (
            capsys.readouterr()
        )
        return Path("r.html").read_text(encoding="utf-8"), drawn

    monkeypatch.setattr(Chapter, "figure", keep)
    return report


def table(name):
    return pd.read_csv(f"r_files/tables/08_{name}.csv", index_col=0)


def line(ax, label):
    (found,) = [one for one in ax.lines if one.get_label().startswith(label)]
    return np.array(found.get_xydata()).T


@pytest.fixture
def complete(tmp_path):
    """Without censoring, the lognormal fit is least squares."""
    rng = np.random.default_rng(3)
    rows = pd.DataFrame({"volts": np.repeat([10, 20, 40], 20), "kilovolts": rng.uniform(1, 2, 60)})
    rows["lot"] = ["A", "B"] * 30
    x = np.column_stack([np.ones(60), np.log(rows["volts"]), rows["kilovolts"], rows["lot"] == "B"])
    y = x @ [12, -2, -1, 0.7] + 0.3 * rng.normal(size=60)
    rows.assign(time=np.exp(y), event=1).to_csv(tmp_path / "life.csv", index=False)
    return rows, x, y


def test_each_stress_is_shown_with_the_others_held_fixed(report, complete):
    rows, x, y = complete
    flags = "--formula log(volts)+kilovolts+lot --at Volts=5 kilovolts=1.5 lot=B --quantiles 0.001 0.025"
    page, drawn = report("life.csv", f"{flags} --family lognormal --interval wald --level 0.9")
    beta, (squares,), *_ = np.linalg.lstsq(x, y)
    sigma = np.sqrt(squares / 60)
    errors = sigma * np.sqrt(np.linalg.inv(x.T @ x).diagonal()) * stats.norm.ppf(0.95)

    lives = np.exp(beta @ [1, np.log(5), 1.5, 1] + sigma * stats.norm.ppf([0.001, 0.025]))
    assert table("life")["estimate"].to_dict() == approx(dict(zip(["B0.1 life", "B2.5 life"], lives)))
    assert "smaller than one unit of the data, the choice of family decides: B0.1 life<" in page

    powers = -beta[1] + errors[1] * np.array([0, -1, 1])
    assert table("acceleration").to_numpy() == approx(np.array([[2], [4], [8]]) ** powers)
    many = table("acceleration_2")
    assert len(many) == 5 and many.index[[0, -1]].tolist() == approx([x[:, 2].min(), x[:, 2].max()])
    ends = np.exp(np.outer(1.5 - many.index, beta[2] + errors[2] * np.array([-1, 1])))
    assert many[["lower", "upper"]].to_numpy() == approx(np.sort(ends))

    volts, ages = line(drawn["life_stress"], "failed")
    assert volts == approx(rows["volts"].to_numpy())
    assert np.log(ages) == approx(y + beta[2] * (1.5 - x[:, 2]) + beta[3] * (1 - x[:, 3]))
    volts, ages = line(drawn["life_stress"], "B2.5 life")
    assert volts[[0, -1]].tolist() == [5, 40] and ages == approx(lives[1] * (volts / 5) ** beta[1])
    assert page.count("units failed only from") == 1 and "life_stress_3" not in drawn


def test_a_curve_has_factors_without_intervals_and_a_category_has_none(report, complete):
    _, x, y = complete
    flags = (
        "--formula C(volts)+kilovolts+I(kilovolts**2) --at kilovolts=1.5 --family lognormal --interval wald"
    )
    page, drawn = report("life.csv", flags)
    design = np.column_stack([x[:, 2] ** 2, x[:, 2], np.eye(3).repeat(20, axis=0)])
    curve = [*np.linalg.lstsq(design, y)[0][:2], 0]
    factors = table("acceleration")
    assert np.log(factors["estimate"].to_numpy()) == approx(
        np.polyval(curve, 1.5) - np.polyval(curve, factors.index)
    )
    assert factors[["lower", "upper"]].isna().all(axis=None) and "There is no interval" in page
    assert drawn["life_stress"].get_xlabel() == "kilovolts" and "life_stress_2" not in drawn


def test_a_stress_may_have_any_name_and_a_gap(report):
    name, rows = "$a_b^$ (°C)", pd.read_csv(DATA / "motorettes.csv")
    pd.concat([rows.head(1).assign(celsius=None), rows]).rename(columns={"celsius": name}).to_csv("m.csv")
    page, drawn = report("m.csv", "--missing drop --family weibull --interval wald --covariates", name)
    ax = drawn["life_stress"]
    assert ax.get_xlabel() == name and "give the level in use with --at" in page
    assert (
        line(ax, "still working").T.tolist() == rows.query("event == 0")[["celsius", "time"]].values.tolist()
    )


def test_device_a_agrees_with_r(report, outside):
    flags = "--formula arrhenius(celsius) --at celsius=10 --family weibull --interval wald"
    page, _ = report(outside / "as_published" / "devicea.csv", flags)
    factors = table("acceleration")["estimate"]
    energy = 0.633798  # survreg's slope on 11605 / kelvin
    kelvin = np.array([10, 40, 60, 80]) + 273.15
    assert factors.to_numpy() == approx(np.exp(energy * 11605 * (1 / kelvin[0] - 1 / kelvin)), rel=1e-4)
    assert f"activation energy: {energy:.3f} eV" in page and "Failures to come" not in page


def test_the_forecast_counts_grouped_units_under_each_family(report):
    Path("f.csv").write_text(
        "time,event,count\n20,1,2\n50,1,1\n90,1,3\n60,0,100\n100,0,50\n", encoding="utf-8"
    )
    page, drawn = report("f.csv", "--forecast 10 40 --family exponential weibull --interval wald")
    found, rate = table("forecast"), 6 / (40 + 50 + 270 + 6000 + 5000)
    assert found["if exponential"].tolist() == approx(150 * stats.expon.cdf(rate * np.array([10, 40])))
    shape, scale = table("estimates").loc[["shape", "scale"], "estimate"]
    survival, ages = stats.weibull_min(shape, scale=scale).sf, np.array([60, 100])
    assert found.loc[40, "estimate"] == approx((1 - survival(ages + 40) / survival(ages)) @ [100, 50])
    assert found.loc[40, "lower"] < found.loc[40, "estimate"] < found.loc[40, "upper"]
    assert "<h2>Failures to come" in page and "the 150 units still working" in page
    assert "still in service" in page and "life_stress" not in drawn
