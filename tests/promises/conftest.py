import io
import os
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest
from support import ROOT

COMMITS = sorted(path.stem for path in Path(__file__).parent.glob("*.json"))


@pytest.fixture(scope="session", params=COMMITS)
def release(request, tmp_path_factory):
    """The release's files, from the repository's history, in a folder named after its commit."""
    call = ["git", "archive", request.param]
    found = shutil.which("git") and subprocess.run(call, cwd=ROOT, capture_output=True)
    if not found or found.returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            f"needs a git clone that holds {request.param}"
        )
    folder = tmp_path_factory.mktemp("release") / request.param
    with tarfile.open(fileobj=io.BytesIO(found.stdout)) as archive:
        archive.extractall(folder, filter="data")
    return folder
