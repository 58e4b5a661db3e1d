"""Put the course into the package: the files that it uses, and not whatever else lies in its folders."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CourseFiles(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # the checkout itself serves
            return
        root = Path(self.root)
        contents = runpy.run_path(str(root / "builder/latentlife_builder/contents.py"))
        inside = "latentlife/course/master/" if self.target_name == "wheel" else ""
        for path in contents["master_files"](root):
            build_data["force_include"][str(path)] = inside + path.relative_to(root).as_posix()
        for name in contents["strangers"](root):
            self.app.display_warning(f"Left out, because the course does not use it: {name}")
