import jupyter_client
import jupytext
import pytest
from support import MASTERS


@pytest.mark.parametrize(
    "master", [m for m in MASTERS if "chapter.slider(" in m.read_text()], ids=lambda path: path.stem
)
def test_sliders_draw_at_both_ends_in_a_live_kernel(master, tmp_path):
    manager, client = jupyter_client.manager.start_new_kernel(cwd=master.parent)
    shown = []

    def execute(source):
        reply = client.execute_interactive(
            source, allow_stdin=True, output_hook=lambda m: shown.append(m["content"]), timeout=120
        )
        assert reply["content"]["status"] == "ok", reply["content"]

    try:
        for cell in (cell for cell in jupytext.read(master).cells if cell.cell_type == "code"):
            shown.clear()
            if "chapter.slider(" in cell.source:
                execute(
                    "import ipywidgets\nmade = []\nipywidgets.Widget.on_widget_constructed(made.append)\n"
                    + cell.source
                )
                break
            execute(cell.source.replace('"../build"', repr(str(tmp_path))))
        assert any("application/vnd.jupyter.widget-view+json" in content.get("data", {}) for content in shown)
        shown.clear()
        execute(
            "for s in made:\n    if isinstance(s, ipywidgets.FloatSlider): s.value = s.min; s.value = s.max"
        )
        images = {content["data"]["image/png"] for content in shown if "image/png" in content.get("data", {})}
        assert len(images) >= 2 and not any("traceback" in content for content in shown)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
