import json
import os
import signal
import socket
import subprocess
import time
import urllib.request

import pytest
from support import ROOT, command


@pytest.mark.slow
@pytest.mark.skipif(
    not (ROOT / ".venv" / ".ready").exists(), reason="needs the environment that make sets up"
)
def test_saving_in_make_lab_updates_the_paired_script(tmp_path):
    assert command("new", tmp_path / "course").returncode == 0
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = f"--no-browser --allow-root --ip=127.0.0.1 --port={port} --IdentityProvider.token=test"
    options += f" --ServerApp.root_dir='{tmp_path}/course'"
    server = subprocess.Popen(
        ["make", "lab", f"OPTIONS={options}"], cwd=ROOT, stderr=subprocess.DEVNULL, start_new_session=True
    )
    address = f"http://127.0.0.1:{port}/api/contents/notebooks/00_start_here.ipynb?token=test"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(120):
            try:
                model = json.load(direct.open(address))
                break
            except urllib.error.HTTPError:
                raise
            except OSError:
                time.sleep(0.5)
        model["content"]["cells"][-1]["source"] += "\n\nA new last line."
        direct.open(urllib.request.Request(address, json.dumps(model).encode(), method="PUT"))
    finally:
        os.killpg(server.pid, signal.SIGTERM)
        server.wait()
    original = (ROOT / "notebooks" / "00_start_here.py").read_text()
    assert (
        tmp_path / "course" / "notebooks" / "00_start_here.py"
    ).read_text() == original + "#\n# A new last line.\n"
