"""Each source's own figures and tables, as an author gets them."""

import json
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import DATA, ROOT, command

from latentlife.course import _ledger

FIGURES = {
    "vats-2020": ["histogram", "samplers"],
    "ls-vs-em-2019": ["scatterplot"],
    "qu-2016": [*(f"figure_{k}" for k in range(1, 6)), "hours_against_temperature"],
    "ltrc-slides": [],
    "degradation-thesis": ["mcem", "bootstrap", "gibbs"],
}
TABLES = {
    "vats-2020": ["results", "samplers"],
    "ls-vs-em-2019": ["iterations", "worked_step"],
    "qu-2016": ["table_1", "table_2", "table_3", "ils_log", "em_log"],
    "ltrc-slides": [
        *(f"table_{k}" for k in range(1, 10)),
        "installation_years_truncated",
        "installation_years_untruncated",
    ],
    "degradation-thesis": ["existence", "m_step", "mcem", "bootstrap", "gibbs"],
}
each_source = pytest.mark.parametrize("source", FIGURES)


def read(build, source, name, **options):
    return pd.read_csv(build / "sources" / source / f"{name}.csv", **options)


def entries(build, source, table):
    rows = pd.read_csv(build / "tables" / "ledger.csv", dtype={"printed": str})
    return rows[(rows["source"] == source) & (rows["table"] == table)]


def iterations_2019(frame):
    columns = ["150 °C", "170 °C", "190 °C", "220 °C", "β0", "β1", "σ"]
    return frame.set_axis(frame.pop("Iteration") - 1).set_axis(columns, axis=1)


# A printed table, our file, and how to give that file the printed table's row and column labels.
DETERMINISTIC = [
    ("vats-2020", "results", "results", lambda frame: frame.set_index("result")),
    ("vats-2020", "MCEM", "results", lambda frame: frame.set_index("result")),
    ("ls-vs-em-2019", "iterations", "iterations", iterations_2019),
    ("ls-vs-em-2019", "worked step", "worked_step", lambda frame: frame.set_axis(["value"]).T),
    ("qu-2016", "Table 1", "table_1", lambda frame: frame.set_index("Iteration")),
    ("qu-2016", "final lives", "final_lives", lambda frame: frame.set_index(frame.columns[0])),
    (
        "qu-2016",
        "regression summaries",
        "regression_summaries",
        lambda frame: frame.set_index(frame.columns[0]),
    ),
    ("qu-2016", "ILS log", "ils_log", lambda frame: frame.set_index("Iteration")),
    ("qu-2016", "Table 3", "table_3", lambda frame: frame.set_index("Iteration")),
    ("qu-2016", "EM log", "em_log", lambda frame: frame.set_index("Iteration")),
]
each_table = pytest.mark.parametrize(
    "source, table, name, relabel", DETERMINISTIC, ids=[table for _, table, _, _ in DETERMINISTIC]
)


def look_up(frame, quantities):
    frame = frame.rename(index=str)
    return [frame.at[tuple(quantity.split(": "))] for quantity in quantities]


@pytest.fixture(scope="module")
def as_printed(tmp_path_factory):
    """Every replication with its slips, at small sizes."""
    folder = tmp_path_factory.mktemp("as_printed")
    sizes = ["replicates=20", "draws=100", "iterations=10", "sweeps=100", "workers=1"]
    done = command(
        "figures", ROOT, "--source", *FIGURES, "-p", "as_printed=True", f"output_dir={folder}", *sizes
    )
    assert done.returncode == 0, done.stderr
    return folder


@each_source
def test_the_folder_holds_the_sources_items_and_its_index_lists_them_all(build, source):
    folder, index = build / "sources" / source, read(build, source, "index")
    wanted = {f"{name}.{form}" for name in FIGURES[source] for form in ("pdf", "png")}
    wanted |= {f"{name}.{form}" for name in TABLES[source] for form in ("csv", "tex")}
    listed = set(" ".join(index["files"]).split())
    assert wanted <= listed == {path.name for path in folder.glob("*.*")} - {"index.csv"}
    for row in index.itertuples():
        if re.fullmatch(r"(figure|table)_\d+", row.name):
            assert row.printed_as == row.name.replace("_", " ").capitalize()


def test_stand_ins_say_what_they_are(build):
    index = read(build, "ltrc-slides", "index")
    rows = index[index["printed_as"].str.contains("Table 1[01]|AIC")]
    assert len(rows) == 3 and rows["name"].str.startswith("stand_in_").all()
    assert (
        rows["caption"].str.startswith("Stand-in").all()
        and rows["printed_as"].str.startswith("Stand-in").all()
    )


def test_the_comparisons_keep_their_released_names(build):
    released = json.loads((ROOT / "tests" / "promises" / "9e4c92c.json").read_text())["outputs"]
    names = [name for name in released if re.search("vats_2020|ls_vs_em_2019|qu_2016|ltrc_slides", name)]
    assert len(names) == 46 and [name for name in names if not (build / name).exists()] == []


@each_table
def test_a_table_holds_the_ledgers_numbers(build, source, table, name, relabel):
    rows = entries(build, source, table)
    assert look_up(relabel(read(build, source, name)), rows["quantity"]) == approx(
        list(rows["ours"]), rel=1e-8, abs=0
    )


@pytest.mark.parametrize("number", range(1, 10))
def test_a_table_of_the_study_holds_the_ledgers_numbers_in_the_printed_order(build, number):
    table, rows = (
        read(build, "ltrc-slides", f"table_{number}"),
        entries(build, "ltrc-slides", f"Table {number}"),
    )
    if number in (2, 3):  # blocks of three results by three methods
        values = table.iloc[:, -3:].to_numpy().reshape(-1, 3, 3).transpose(0, 2, 1)
    elif number == 4:
        values = table["NF"].to_numpy().reshape(3, -1).T
    else:
        values = table.iloc[:, 4:].to_numpy()
    assert values.size == len(rows) + 18 * (number == 3)  # we add the design that Table 3 lacks
    assert values.ravel()[: len(rows)] == approx(rows["ours"].to_numpy(), rel=1e-8)


def test_the_studys_rows_are_labelled_with_their_designs(build):
    for number in 1, 5, 6, 7, 8, 9:
        designs = entries(build, "ltrc-slides", f"Table {number}")["quantity"].str.split(": ").str[0].unique()
        for design, (_, row) in zip(
            designs, read(build, "ltrc-slides", f"table_{number}").iterrows(), strict=True
        ):
            assert f", {row['Trunc. (%)']:.0f}%" in design
            assert design.endswith(row["Method"]) if number < 7 else f"n={row['n']:.0f}," in design


def typeset(build, source, name):
    return (build / "sources" / source / f"{name}.tex").read_text(encoding="utf-8")


def test_the_tables_are_typeset_in_the_sources_form(build):
    for path in build.glob("sources/**/*.tex"):
        assert not re.search(r"(alpha|beta)\$?\d|\de[-+]\d\d", path.read_text(encoding="utf-8")), path
    assert r"$\hat{\beta}_{0}$ & $\hat{\beta}_{1}$ & $\hat{\sigma}$" in typeset(build, "qu-2016", "table_3")
    for name in "table_2", "table_3":
        first = read(build, "ltrc-slides", name)["Method NR"][:3]
        assert "{:.3f} ({:.3f}, {:.3f})".format(*first) in typeset(build, "ltrc-slides", name)
    assert typeset(build, "ltrc-slides", "stand_in_rte_traces").count(r"$\vdots$ & $\vdots$") == 1


def test_the_paired_differences_are_the_ledgers_and_far_sharper(build):
    table, rows = read(build, "ltrc-slides", "paired_differences_1"), entries(build, "ltrc-slides", "Table 1")
    rows = rows.set_index("quantity")
    assert table["agrees"].value_counts().to_dict() == {"yes": 14, "no": 2}
    assert read(build, "ltrc-slides", "paired_differences_6")["agrees"].tolist() == ["no"] * 8
    odd = table[table["agrees"] == "no"]  # with Newton's -0.00010 read as -0.00100
    assert ((odd["printed"] + 0.0009 - odd["ours"]).abs() < odd["tolerance"]).all()
    for design, method, name, printed, _, tolerance, _ in table.to_numpy():
        em, newton = (rows.loc[f"{design}, {one}: bias {name}"] for one in (method, "NR"))
        assert printed == approx(float(em["printed"]) - float(newton["printed"]))
        assert tolerance < em["tolerance"] / 20


def test_qus_table_2_is_the_data(build):
    cells = read(build, "qu-2016", "table_2", dtype=str).to_numpy().T.ravel()
    units = pd.read_csv(DATA / "motorettes.csv")
    assert [(int(cell.rstrip("+")), "+" not in cell) for cell in cells] == list(
        zip(units["time"], units["event"])
    )


def test_the_default_is_the_corrected_result(build):
    """Reference values from independent scripts."""
    assert read(build, "vats-2020", "results")["value"][:3].tolist() == approx(
        [0.442948, 0.463208, 0.314269], abs=1e-6
    )
    assert read(build, "qu-2016", "ils_log").iloc[-1, -3:].tolist() == approx(
        [-5.81813, 4.20419, 0.204348], abs=2e-5
    )
    assert read(build, "degradation-thesis", "m_step")["σ"].tolist() == approx([0.523, 0.523, 0.48], abs=0.01)


def test_the_existence_proof_needs_its_factor(build):
    values = read(build, "degradation-thesis", "existence", index_col=0).to_numpy()
    dropped, kept, bound = values[:, :3], values[:, 3:6], values[:, 6]
    assert (dropped[:, 2] > 1.5 * dropped[:, 1]).tolist() == [True, True, True, False]
    assert kept[:, 2] == approx(kept[:, 1], rel=1e-4) and np.all(kept[:, 2] < bound)


@pytest.mark.slow
@each_table
def test_as_printed_gives_the_printed_numbers(as_printed, source, table, name, relabel):
    rows = entries(as_printed, source, table)
    values = look_up(relabel(read(as_printed, source, name)), rows["quantity"])
    far = [
        quantity
        for quantity, printed, value in zip(rows["quantity"], rows["printed"], values)
        if abs(value - float(printed)) > _ledger.tolerance(printed, None, 1)
    ]
    assert far == (["41: σ"] if table == "Table 3" else [])  # that one was rounded twice


@pytest.mark.slow
@each_table
def test_as_printed_leaves_the_ledger_alone(build, as_printed, source, table, name, relabel):
    default, other = (entries(folder, source, table).reset_index(drop=True) for folder in (build, as_printed))
    pd.testing.assert_frame_equal(default, other)


@pytest.mark.slow
@each_source
def test_captions_say_which_version_they_show(build, as_printed, source):
    default, other = (read(folder, source, "index")["caption"] for folder in (build, as_printed))
    assert list(default.str.contains("Corrected:")) == list(other.str.contains("As printed:"))
    assert default.str.contains("Corrected:").any() == (source != "ltrc-slides")  # it has no slip to repeat
    assert not default.str.contains("As printed:").any()


@pytest.mark.slow
def test_a_stray_number_in_our_copy_is_not_repeated_as_the_authors(as_printed):
    assert set(read(as_printed, "ltrc-slides", "table_9")["η"]) == {30}


@pytest.mark.slow
def test_as_printed_reaches_the_figures(build, as_printed):
    names = ["figure_1", "figure_2", "figure_4", "hours_against_temperature"]
    default, other = (
        [(folder / "sources" / "qu-2016" / f"{name}.pdf").read_bytes() for name in names]
        for folder in (build, as_printed)
    )
    assert [a == b for a, b in zip(default, other)] == [False, True, False, False]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@each_source
def test_the_folder_goes_into_a_report_with_a_16_cm_column(build, tmp_path, source):
    folder = shutil.copytree(build / "sources" / source, tmp_path / "report")
    parts = [rf"\includegraphics[width=\linewidth]{{{path.name}}}" for path in sorted(folder.glob("*.pdf"))]
    parts += [rf"\input{{{path.name}}}" for path in sorted(folder.glob("*.tex"))]
    assert not any("(U+" in path.read_text() for path in folder.glob("*.tex"))
    head = r"\documentclass{article}\usepackage{graphicx}\usepackage[a4paper,text={16cm,24cm}]{geometry}"
    body = "\n\n".join(rf"\noindent{part}\bigskip" for part in parts)
    (folder / "report.tex").write_text(f"{head}\\begin{{document}}\n{body}\n\\end{{document}}")
    call = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "report.tex"]
    done = subprocess.run(call, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-800:]
    assert "Overfull" not in done.stdout


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@each_source
def test_the_document_holds_every_float_and_each_says_its_version(build, tmp_path, source):
    folder = shutil.copytree(build / "sources" / source, tmp_path / "report") / "floats"
    call = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(call, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-800:]
    assert not re.search("Overfull|too large", done.stdout)
    labels = re.findall(r"newlabel{(.*?)}", (folder / "all.aux").read_text(encoding="utf-8"))
    index = read(build, source, "index")
    assert sorted(labels) == sorted(f"{row.kind[:3]}:{source}:{row.name}" for row in index.itertuples())
    for path in folder.glob("*-*.tex"):
        text = path.read_text(encoding="utf-8")
        assert re.search("Corrected:|Stand-in:|Our addition|Recomputed", text) and "(U+" not in text
