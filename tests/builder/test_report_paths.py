"""The report on degradation paths: curved ones, a stress, and gaps."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import DATA, REPORTED, command

from latentlife import degradation

pytestmark = pytest.mark.slow


@pytest.fixture
def report(tmp_path):
    def report(file, flags):
        done = command("report", file, "--degradation", *flags.split(), "-o", "r.html", cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        tables = {
            path.stem[3:]: pd.read_csv(path, index_col=0) for path in tmp_path.glob("r_files/tables/*.csv")
        }
        return done.stderr, Path(tmp_path, "r.html").read_text(encoding="utf-8"), tables

    return report


def test_a_bend_brings_the_powers_and_the_advice_mends_it(report, tmp_path):
    """Wear as the square root of time, at 0.7 eV; the median life at 100 °C is 10,000 hours."""
    rng, hours, celsius = np.random.default_rng(1), np.arange(0, 1001, 125), np.repeat([120, 150, 180], 6)
    factors = np.exp(0.7 * 11604.518 * (1 / 373.15 - 1 / (celsius + 273.15)))
    lives = rng.lognormal(np.log(10_000), 0.2, celsius.size) / factors
    wear = rng.normal(np.sqrt(hours / lives[:, None]), 0.01)
    unit, step = np.indices(wear.shape).reshape(2, -1)
    rows = {"unit": unit, "hours": hours[step], "measurement": wear.ravel(), "celsius": celsius[unit]}
    pd.DataFrame(rows).to_csv(tmp_path / "wear.csv", index=False)
    flags = "--threshold 1 --family lognormal --formula arrhenius(celsius) --at Celsius=100"

    said, page, tables = report("wear.csv", flags)
    assert tables["shapes"]["failed checks"].str.partition(",")[0].tolist() == ["common bend", "none"]
    assert tables["shapes"].at["fitted p", "p"] == approx(0.5, abs=0.02)
    assert "a power is an assumption" in page and "prefer the likelihood" not in page

    advice = re.search(r"with (--[^;]*); run again", said)[1]
    said, page, tables = report("wear.csv", f"{flags} {advice} --quantiles 0.01 0.5")
    assert not said and "shapes" not in tables and "a power is an assumption" in page
    assert tables["life"].index.tolist() == ["B1 life", "median life"]
    assert tables["life"].at["median life", "lower"] < 10_000 < tables["life"].at["median life", "upper"]
    assert tables["shortcut"]["shortcut"].tolist() == approx(tables["life"]["estimate"].tolist(), rel=0.05)
    energy = -tables["estimates"].loc["alpha1", ["estimate", "upper", "lower"]].to_numpy()
    assert "{:.3f} eV ({:.3f} to {:.3f})".format(*energy) in page and energy[1] < 0.7 < energy[2]
    assert tables["acceleration"].loc[180].tolist() == approx(factors[-1] ** (energy / 0.7))
    assert "About 1/alpha0 is a typical life." not in page
    assert (tmp_path / "r_files" / "figures" / "09_life_stress.png").exists()


def test_rows_that_lack_a_measurement_or_the_covariate_can_be_dropped(report, tmp_path):
    rows = pd.read_csv(DATA / "lasers_simulated.csv").iloc[:, :3]
    rows["load"] = (rows["unit"] % 3).mask(rows["unit"] == 4)
    rows.iloc[5, 2] = np.nan
    rows.assign(loa=np.nan).to_csv(tmp_path / "gap.csv", index=False)
    said, _, tables = report("gap.csv", "--threshold 10 --family lognormal --covariate load --missing drop")
    fit = degradation.fit(degradation.read_paths(rows.dropna()), "load", family="lognormal", threshold=10)
    assert "dropped 1 of 240" in said and "dropped 16 of 239" in said
    assert tables["estimates"]["estimate"].tolist() == approx(fit.params.tolist())


def test_a_short_test_leads_with_the_range_and_recommends_no_shape(report, tmp_path):
    cracks = pd.read_csv(REPORTED / "virkler.csv")
    cracks.query("kilocycles <= 100 and unit % 4 == 0").to_csv(tmp_path / "cracks.csv", index=False)
    said, page, tables = report("cracks.csv", "--threshold 30 --family lognormal")
    medians = tables["shapes"]["median life"]
    headline = f"the median life is anywhere from {medians.min():.0f} to {medians.max():.0f}"
    assert said.startswith(f"Warning: {headline}") and page.index(headline) < page.index("paths are curved")
    assert medians.min() < 209 < medians.max() and "-power fit" not in said and "run again" not in said

    said, *_ = report("cracks.csv", "--threshold 30 --family lognormal --measurement-power -0.87")
    assert "lives rest on the shape" not in said
