import subprocess
import sys
from contextlib import contextmanager

import jupyter_client
import matplotlib as mpl
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from PIL import Image

from latentlife.course import Chapter, _sliders

CELL = '''
import matplotlib.pyplot as plt
from latentlife.course import Chapter

def line(slope=0.2, height=1):
    """A line of chosen slope."""
    fig, ax = plt.subplots()
    ax.plot([0, 1], [height, height + slope / (height - 3)])
    return fig

Chapter("01", "build", "data").slider(line, slope=(0.1, 0.9, 0.1), height=(0, 3, 1))
'''


@pytest.fixture
def slide(tmp_path, monkeypatch):
    """Make a slider as the builder does, and return its record."""
    monkeypatch.setenv(_sliders.FRAMES, "1")
    with mpl.rc_context():
        chapter = Chapter("01", tmp_path, tmp_path)

        def make(draw, **ranges):
            chapter.slider(draw, **ranges)
            return list(chapter._saver.record["sliders"].values())[-1]

        yield make


def bar(share=0.3, colour=0):
    """A bar that fills
    a share of the axes."""
    figure, ax = plt.subplots(figsize=(6.3, 1))
    ax.axvspan(0, share, color=["red", "blue"][colour])
    ax.set(xlim=(0, 1), xticks=[], yticks=[])
    return figure


def test_frames_are_drawn_at_each_value_and_start_at_the_default(slide, tmp_path):
    entry = slide(bar, share=(0.1, 0.5, 0.1), colour=(0, 1, 1))
    assert entry["labels"] == ["0.1", "0.2", "0.3", "0.4", "0.5"] and entry["start"] == 2
    assert entry["caption"] == "A bar that fills a share of the axes."
    pictures = [np.array(Image.open(tmp_path / frame).convert("RGB")) for frame in entry["frames"]]
    red = np.array([((p[..., 0] > 200) & (p[..., 2] < 50)).sum() for p in pictures])
    assert red / red[-1] == pytest.approx([0.2, 0.4, 0.6, 0.8, 1], abs=0.01)
    assert pictures[0][0, 0].tolist() == [255, 255, 255]
    assert (tmp_path / entry["still"]).read_bytes().startswith(b"%PDF") and not plt.get_fignums()


def test_only_the_builder_pays_for_frames(slide, monkeypatch):
    monkeypatch.delenv(_sliders.FRAMES)
    calls = []
    slide(lambda share=0.3: calls.append(share) or bar(share), share=(0.1, 0.5, 0.1))
    assert calls == [0.3]


def test_lists_defaults_off_the_range_and_no_default(slide):
    assert slide(bar, share=[0.5, 0.01])["labels"] == ["0.01", "0.3", "0.5"]
    entry = slide(lambda share: bar(share), share=(0.0, 1.0, 0.5))
    assert entry["labels"][entry["start"]] == "0.5"


def test_a_long_range_is_thinned_but_keeps_its_ends_and_start():
    kept = _sliders._thinned(list(range(1000)), 7)
    assert len(kept) <= _sliders.MOST_FRAMES + 2 and {0, 7, 999} <= set(kept)


def test_two_sliders_on_one_function_keep_their_own_frames(slide):
    assert not set(slide(bar, share=[0.3, 0.5])["frames"]) & set(slide(bar, colour=(0, 1, 1))["frames"])


@pytest.mark.parametrize("span", [(1, 0, 1), (0, 1, 0), (0, 1, 1, 1), []])
def test_a_bad_range_is_named(slide, span):
    with pytest.raises(ValueError, match="share must be"):
        slide(bar, share=span)


def test_a_function_that_returns_no_figure_is_named(slide):
    with pytest.raises(TypeError, match="must return its Figure"):
        slide(lambda share=1: None, share=(0, 1, 1))


@contextmanager
def live_kernel(folder):
    """Runs code as JupyterLab does, offering a keyboard, and returns the messages that it would show."""
    manager, client = jupyter_client.manager.start_new_kernel(cwd=folder)

    def execute(source):
        messages = []
        reply = client.execute_interactive(source, allow_stdin=True, output_hook=messages.append, timeout=120)
        assert reply["content"]["status"] == "ok", reply["content"]
        return [m for m in messages if m["msg_type"] in ("display_data", "update_display_data", "stream")]

    try:
        yield execute
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


@pytest.mark.slow
def test_live_sliders_redraw_and_nbval_accepts_what_is_saved(tmp_path):
    with live_kernel(tmp_path) as execute:
        execute("import ipywidgets\nmade = []\nipywidgets.Widget.on_widget_constructed(made.append)")
        sliders, picture, _ = shown = execute(CELL)
        (start,) = execute(
            "box = next(widget for widget in made if isinstance(widget, ipywidgets.VBox))\n"
            "slope, height, trouble = box.children\n"
            "print(f'{slope.value} {height.value}', end='')"
        )
        (moved,) = execute("slope.value = 0.9")
        (trouble,) = execute("height.value = 3\nprint(trouble.value, end='')")
    assert _sliders.WIDGET in sliders["content"]["data"] and start["content"]["text"] == "0.2 1"
    assert moved["content"]["transient"] == picture["content"]["transient"]
    assert moved["content"]["data"]["image/png"] != picture["content"]["data"]["image/png"]
    assert "ZeroDivisionError" in trouble["content"]["text"]

    outputs = [nbformat.v4.output_from_msg(message) for message in shown]
    outputs[1].data = moved["content"]["data"]
    cell = nbformat.v4.new_code_cell(CELL, outputs=outputs, execution_count=1)
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "saved.ipynb")
    call = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "saved.ipynb"]
    done = subprocess.run(call, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "1 passed" in done.stdout, done.stdout
