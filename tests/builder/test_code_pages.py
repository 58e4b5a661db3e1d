"""Windows gives redirected output, and text files, a code page that lacks most letters."""

import ast
import shutil
from contextlib import chdir, redirect_stdout
from io import BytesIO, TextIOWrapper

import pytest
from support import DATA, ROOT

from latentlife_builder import cli

ALWAYS_BINARY = "PIL.Image.open", "Image.open", "os.open", "archive.open"


@pytest.fixture
def printed(tmp_path):
    def run(*words):
        output = TextIOWrapper(BytesIO(), "cp1252", write_through=True)
        with chdir(tmp_path), redirect_stdout(output):
            assert cli.main(words) == 0
        return output.buffer.getvalue().decode("cp1252")

    return run


@pytest.mark.slow
def test_a_files_name(printed, tmp_path):
    shutil.copy(DATA / "motorettes.csv", tmp_path / "Łódź.csv")
    assert r"\u0141ód\u017a.html" in printed(
        "report", "Łódź.csv", "--family", "weibull", "--interval", "wald"
    )
    assert "Łódź.csv" in (tmp_path / "build/reports/Łódź.html").read_text(encoding="utf-8")


def test_a_folders_name(printed):
    assert r"\u0141ukasz" in printed("new", "Łukasz")


def relies_on_the_code_page(call):
    name, keywords = ast.unparse(call.func), {keyword.arg for keyword in call.keywords}
    binary = any(isinstance(word, ast.Constant) and word.value in ("rb", "wb") for word in call.args)
    opens = name.rpartition(".")[2] in ("open", "fdopen", "read_text", "write_text")
    return opens and not binary and name not in ALWAYS_BINARY and "encoding" not in keywords


def test_every_text_file_is_opened_with_its_encoding():
    modules = list(ROOT.glob("*/latentlife*/**/*.py"))
    careless = [
        f"{path.name}:{node.lineno}"
        for path in modules
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and relies_on_the_code_page(node)
    ]
    assert modules and careless == []
