import pandas as pd
import pytest
from pytest import approx
from support import DATA, ROOT

from latentlife.course import _ledger
from latentlife_builder.exports.ledger import is_weak

# Deterministic numbers that we know we do not reproduce. Any other is a regression.
UNEXPLAINED = {("ls-vs-em-2019", "text"): 9}
REPRODUCED = {
    ("ls-vs-em-2019", "iterations"): 154,
    ("ls-vs-em-2019", "text"): 3,
    ("ls-vs-em-2019", "worked step"): 4,
    ("qu-2016", "EM iterations"): 1,
    ("qu-2016", "EM log"): 126,
    ("qu-2016", "ILS log"): 1,
    ("qu-2016", "Table 1"): 7,
    ("qu-2016", "Table 3"): 26,
    ("qu-2016", "regression summaries"): 16,
}


@pytest.fixture(scope="module")
def ledger(build):
    return pd.read_csv(build / "tables" / "ledger.csv", dtype={"printed": str})


def test_every_published_number_has_exactly_one_row(ledger):
    assert list(ledger.columns) == [
        "source",
        "table",
        "quantity",
        "printed",
        "ours",
        "tolerance",
        "verdict",
        "note",
    ]
    published = [
        (path.stem, row.table, f"{row.row}: {row.column}", row.printed)
        for path in (DATA / "published").glob("*.csv")
        for row in pd.read_csv(path, dtype=str).itertuples()
    ]
    assert sorted(ledger.iloc[:, :4].itertuples(index=False, name=None)) == sorted(published)


def test_no_deterministic_row_stops_reproducing(ledger):
    counts = ledger.query("source != 'ltrc-slides'").groupby(["verdict", "source", "table"]).size()
    assert counts["reproduced"].to_dict() == REPRODUCED
    assert counts["differs, unexplained"].to_dict() == UNEXPLAINED


def test_verdicts_follow_from_the_numbers(ledger):
    rows = ledger[ledger["verdict"] != "data unavailable"]
    close = (rows["printed"].astype(float) - rows["ours"]).abs() <= rows["tolerance"] * 1.000001
    assert (close == ~rows["verdict"].str.startswith("differs")).all()
    assert (
        ledger.loc[ledger["verdict"].isin(["differs, explained", "data unavailable"]), "note"].notna().all()
    )


def test_every_unexplained_row_gives_its_evidence(ledger):
    notes = ledger.loc[ledger["verdict"] == "differs, unexplained", "note"]
    assert notes.fillna("").str.contains("not known").all() and notes.nunique() == 7


def test_em1_takes_the_printed_numbers_of_iterations(ledger):
    rows = ledger[ledger["quantity"].str.endswith("EM1: iterations")]
    assert list(rows["verdict"]) == ["within Monte Carlo error"] * 8


def test_qus_count_includes_the_opening_steps(ledger):
    row = ledger.set_index("table").loc["ILS iterations"]
    assert (row["printed"], row["ours"], row["verdict"]) == ("21", 23, "differs, explained")
    assert "includes the two opening steps" in row["note"]


def test_vatss_mcem_is_explained_to_its_last_digit(ledger):
    row = ledger.set_index("table").loc["MCEM"]
    assert row["verdict"] == "differs, explained" and row["tolerance"] == approx(5e-8)


def test_always_converges_would_not_pass_with_five_failures(ledger):
    rows = ledger.query("source == 'ltrc-slides' and table == 'Table 4' and printed == '0.0'")
    assert len(rows) == 8 and (rows["tolerance"] < 5).all()


def test_a_pass_is_weak_if_zero_would_pass_too():
    verdicts = [_ledger.WITHIN_ERROR, _ledger.WITHIN_ERROR, _ledger.UNEXPLAINED, _ledger.UNAVAILABLE]
    rows = {
        "printed": ["-0.1", "-0.3", "0.1", "0.1"],
        "tolerance": [0.2, 0.2, 0.2, None],
        "verdict": verdicts,
    }
    assert is_weak(pd.DataFrame(rows)).tolist() == [True, False, False, False]


def test_the_ledgers_page_names_the_sources_and_counts_the_weak_passes(build, ledger):
    page = (build / "book" / "ledger.html").read_text(encoding="utf-8")
    assert ">Vats (2020): the light bulbs</h2>" in page and ">vats-2020<" not in page
    assert f"{is_weak(ledger).sum()} could not have failed" in page


@pytest.mark.parametrize(
    "quantity, recomputed",
    [
        ("LN(3.5, 0.5), n=100, 30%, EM1: iterations", 13.85),
        ("LN(3.5, 0.5), n=100, 60%, EM1: iterations", 10.33),
        ("LN(3.5, 0.5), n=100, 30%, EM2: iterations", 17.3),
        ("LN(3.5, 0.5), n=100, 30%, NR: iterations", 7.0),
        ("LN(3.5, 0.5), n=50, 30%: NR", 22),
        ("LN(3.5, 0.5), n=100, 30%: % LN", 84.4),
        ("WB(35, 3), n=50, 30%, EM: iterations", 17.1),
        ("WB(40, 3), n=50, 30%, NR: MSE μ", 0.0088),
        ("EX(30), n=200, 30%: AIC EX", 995.5),
    ],
)
def test_the_study_agrees_with_an_independent_one(ledger, quantity, recomputed):
    """Also of 1,000 replicates, so the ledger's tolerance applies. Iterations count the start."""
    row = ledger.set_index("quantity").loc[quantity]
    assert row["ours"] == approx(recomputed, abs=row["tolerance"])


def test_the_rule():
    assert _ledger.tolerance("0.420", None, 1) == approx(0.0005)
    assert _ledger.tolerance("1.64e-13", None, 1) == approx(0.005e-13, abs=0)
    assert _ledger.tolerance("86.0", 1.0, 1) == approx(0.05 + 3 * 2**0.5)
    cases = [(0.4204, False, None), (0.4204, True, None), (0.44, False, 0.4203), (0.44, False, 0.43)]
    assert [_ledger.verdict("0.420", ours, 0.0005, *rest) for ours, *rest in cases] == _ledger.VERDICTS[:4]


def test_a_note_may_apply_to_some_rows():
    notes = {r"EM\d: bias": "first", "EM": "second"}
    quantities = ["EM1: bias", "EM1: MSE", "NR: bias"]
    assert [_ledger.note_for(notes, quantity) for quantity in quantities] == ["first", "second", ""]
    assert _ledger.note_for("for all", "NR: bias") == "for all"


def test_the_readme_gives_the_totals(ledger):
    readme = (ROOT / "README.md").read_text()
    for verdict, count in ledger["verdict"].value_counts().items():
        assert f"| {verdict} | {count} |" in readme
    assert f"{len(ledger):,}" in readme and f"{is_weak(ledger).sum()} are weak" in readme
