"""Put the course into the package: the files that it uses, and not whatever else lies in its folders."""

import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CourseFiles(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # the checkout itself serves
            return
        sys.path.insert(0, str(Path(self.root, "builder")))
        from latentlife_builder.model import contents
        from latentlife_builder.model.course import Course

        course = Course(Path(self.root))
        inside = "latentlife/course/master/" if self.target_name == "wheel" else ""
        for path in contents.master_files(course):
            build_data["force_include"][str(path)] = inside + course.name_of(path)
        for name in contents.strangers(course):
            self.app.display_warning(f"Left out, because the course does not use it: {name}")
