"""One thing that a code cell showed or printed."""

from typing import Any, NamedTuple

from . import references


class Output(NamedTuple):
    node: dict[str, Any]  # as nbformat has it

    @property
    def _data(self) -> dict[str, Any]:
        return self.node.get("data", {})

    @property
    def is_value(self) -> bool:
        """Whether it is the value of the cell's last line."""
        return self.node.get("output_type") == "execute_result"

    @property
    def text(self) -> str:
        return self.node.get("text") or self._data.get("text/plain", "")

    @property
    def html(self) -> str:
        return self._data.get("text/html", "")

    @property
    def picture(self) -> str:
        """An address that holds it; or empty if this is no picture."""
        return references.embedded(self._data)

    def noted(self, key: str) -> str:
        """What `Chapter` or `Replication` says of it, or empty.

        "figure", "table" or "slider" gives the name under which the run's results have it, and "caption_of"
        says whether it begins with the caption of a "Figure" or of a "Table". The numbering adds a "label".
        """
        return self.node.get("metadata", {}).get(key, "")
