"""A notebook's parameters, from text on the command line."""

import ast
from typing import Any

from ..errors import CourseError

PATHS = ("output_dir", "data_dir", "data_file")  # relative to where the user stands, not to the notebook
_PASSED_ON = bool, int, float, str, list, dict, type(None)  # papermill would turn any other type into text


def typed(name: str, text: str, default: Any) -> Any:
    """A value of the default's type. Where the default is None, the text itself shows the type."""
    if isinstance(default, str):
        return text
    value = _literal(text)
    if default is None:
        return value if isinstance(value, _PASSED_ON) else text
    if type(value) is type(default) or (type(value), type(default)) == (int, float):
        return type(default)(value)
    raise CourseError(
        f"parameter {name} must be of type {type(default).__name__}, like {default!r}; got {text!r}"
    )


def _literal(text: str) -> Any:
    """Anything else stays text."""
    is_keyword = text.lower() in ("true", "false", "none")
    try:
        return ast.literal_eval(text.capitalize() if is_keyword else text)
    except (SyntaxError, ValueError):
        return text
