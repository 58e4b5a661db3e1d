"""Folders as past releases laid them out, and the table of them that `latentlife update` merges against.

To rewrite the table, unpack each release with `git archive` into a folder named after its commit, and run

    python tests/promises/past_editions.py 9e4c92c 06ca2d1 0d3728a
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from latentlife_builder.editions import handouts

LAY_OUT = """
import runpy, sys
sys.modules["rfc3987_syntax"] = None  # slow to import, and no notebook needs it
for words in ["student", "--student"], ["master"]:
    sys.argv[1:] = ["new", *words]
    try:
        runpy.run_module("latentlife", run_name="__main__")
    except SystemExit as leaving:
        assert not leaving.code
"""


def environment(release):
    """In it, Python imports the release's code in place of today's."""
    folders = [str(release.resolve() / name) for name in ("lib", "builder")]
    return os.environ | {"PYTHONPATH": os.pathsep.join(folders), "MPLBACKEND": "agg"}


def lay_out(release, folder):
    """`folder`/student and `folder`/master, by the release's own code."""
    subprocess.run([sys.executable, "-c", LAY_OUT], cwd=folder, env=environment(release), check=True)


def files(folder):
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def records(commit, folder):
    found = {}
    for edition in "student", "master":
        given = files(folder / edition)
        given.pop(handouts.HANDED_OUT, None)
        record = handouts.HandOut.of(given, student=edition == "student", own=False)
        found[f"{commit} {edition}"] = json.loads(record.dumps())
    return found


if __name__ == "__main__":
    table = {}
    for release in map(Path, sys.argv[1:]):
        with tempfile.TemporaryDirectory() as scratch:
            lay_out(release, Path(scratch))
            table |= records(release.name, Path(scratch))
    handouts.RELEASES.write_text(json.dumps(table, separators=(",", ":")) + "\n", encoding="utf-8")
