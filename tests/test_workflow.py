"""What can be checked of the GitHub Actions workflow without running it."""

import re
import subprocess
import sys

from support import ROOT

WORKFLOW = ROOT / ".github" / "workflows" / "tests.yml"


def test_the_schema_accepts_the_workflow_and_refuses_a_broken_copy(tmp_path):
    broken = tmp_path / "broken.yml"
    broken.write_bytes(WORKFLOW.read_bytes().replace(b"runs-on", b"run-on"))
    call = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.github-workflows"]
    done = subprocess.run([*call, WORKFLOW, broken], capture_output=True)
    assert done.returncode == 1 and broken.name.encode() in done.stdout, done.stderr
    assert WORKFLOW.name.encode() not in done.stdout


def test_the_targets_that_the_workflow_and_the_ci_script_name_exist():
    targets = re.findall(r"(?m)^([a-z-]+):", (ROOT / "Makefile").read_text(encoding="utf-8"))
    for path in WORKFLOW, ROOT / ".ci" / "run":
        calls = re.findall(r"(?m)(?:^|run: )make ([^#\n]*)", path.read_text(encoding="utf-8"))
        named = [word for call in calls for word in call.split() if re.fullmatch("[a-z-]+", word)]
        assert named and set(named) <= set(targets), path.name
