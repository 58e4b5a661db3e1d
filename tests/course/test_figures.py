import re
import shutil
import subprocess
import warnings

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from support import MASTERS, ROOT, command

from latentlife.course import Chapter, _tables

AWKWARD = ["<script>x</script>", "$a_b$ & 50% #1", "=1+1", "[x] \\input{y} ^~", "Größe 温度"]


def test_every_indexed_item_exists_and_every_pdf_is_a_column_wide_with_its_fonts(build):
    index = pd.read_csv(build / "figures" / "index.csv")
    assert {m.stem for m in MASTERS} <= set(index["notebook"]) and index.notna().all(axis=None)
    for name in index.query("kind == 'table'")["name"]:
        assert len(pd.read_csv(build / "tables" / f"{name}.csv")) > 0
    for name in index.query("kind == 'figure'")["name"]:
        pdf = (build / "figures" / f"{name}.pdf").read_bytes()
        assert b"/MediaBox [ 0 0 453.6 " in pdf and b"/FontFile2" in pdf and b"/Type3" not in pdf
        assert (build / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")


def test_a_rerun_gives_the_same_bytes(build, tmp_path):
    assert command("figures", ROOT, "-c", "01", "-p", f"output_dir={tmp_path}").returncode == 0
    files = list(tmp_path.glob("[ft]*/01_*"))
    assert len(files) > 10
    assert [
        path.name for path in files if path.read_bytes() != (build / path.relative_to(tmp_path)).read_bytes()
    ] == []


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_tables_compile(build, tmp_path):
    tables = [path.read_text() for path in sorted((build / "tables").glob("*.tex"))]
    tables.append(_tables.to_latex(_tables.formatted(pd.DataFrame({AWKWARD[1]: AWKWARD}), 0)))
    assert not any("(U+" in table for table in tables[:-1])
    body = "\n\\clearpage\n".join(tables)
    (tmp_path / "all.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"],
        cwd=tmp_path,
        capture_output=True,
    )
    assert done.returncode == 0, done.stdout[-800:]


def test_text_stays_text_in_csv_and_html():
    frame = pd.DataFrame({"@head": AWKWARD, "number": -1.5}, pd.Index(AWKWARD, name="+label"))
    lines = _tables.to_csv(frame).splitlines()
    assert lines[0] == "'+label,'@head,number" and lines[3] == "'=1+1,'=1+1,-1.5"
    page = _tables.to_html(_tables.to_grid(_tables.formatted(frame, 1)))
    assert "<script" not in page and not re.search(r"\$\w", page)


def test_a_chapter_run_as_a_script_prints_plain_text(tmp_path, capsys):
    with plt.rc_context(), warnings.catch_warnings():
        chapter = Chapter("99", tmp_path, tmp_path)
        chapter.figure(plt.figure(), "empty", "Nothing.")
        chapter.table(pd.DataFrame({"x": [1.5]}), "one", "A number.", 1)
    assert capsys.readouterr().out.split() == ["Nothing.", "99_empty", "A", "number.", "x", "1.5"]


def cells(frame, digits):
    page = _tables.to_html(_tables.to_grid(_tables.formatted(frame, digits)))
    return re.findall(r"<t[dh].*?>(.*?)</t[dh]>", page.replace("<thead>", ""))


def test_numbers_are_set_with_their_points_in_line():
    frame = pd.DataFrame({"β0": [4.4, -0.01912, 1234.5, 0.0]})
    digit, point = "\u2007", "\u2008"
    assert cells(frame, "auto") == ["β₀", "4.400" + 2 * digit, "−0.01912"] + [
        whole + point + 5 * digit for whole in ("1,234", "0")
    ]
    assert r"4.400\phantom{12}" in _tables.to_latex(_tables.formatted(frame, "auto"))
    assert _tables.to_csv(frame).startswith("β0\n4.4\n-0.01912\n")


@pytest.mark.parametrize(
    "value, page, latex",
    [
        (16100.5, "1.61 × 10⁴", r"1.61 $\times$ 10$^{4}$"),
        (-1.5e-13, "−1.50 × 10⁻¹³", r"$-$1.50 $\times$ 10$^{-13}$"),
        (float("inf"), "∞", r"$\infty$"),
        (250.0, "250", "250"),
    ],
)
def test_powers_of_ten(value, page, latex):
    frame = pd.DataFrame({"x": [value]})
    assert cells(frame, ".3g")[1] == page
    assert f"\n{latex} \\\\" in _tables.to_latex(_tables.formatted(frame, ".3g"))


def test_only_the_librarys_names_become_symbols():
    assert cells(pd.DataFrame({"ess": ["alpha", "beta0"]}), 0) == ["ESS", "α", "β₀"]
    words = ["alpha", "sigma", "aic", "A-1e-03", "lot -1"]
    assert cells(pd.DataFrame({"group": words}), 0) == ["group", *words]
