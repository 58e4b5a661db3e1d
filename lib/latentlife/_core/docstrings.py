"""Parameters that several public calls share are described once, and spliced into their docstrings.

Those of both models are here, and the rest in each package's `__init__.py`. A docstring's own lines win.
"""

import inspect
import re
from collections.abc import Mapping
from typing import Any

PARAMETERS = "Parameters\n----------\n"
EXAMPLES = "Examples\n--------\n"
SHARED = {
    "p": "A share of the units, strictly between 0 and 1, or several.",
    "age": "One age or several; timedeltas will do if the data have a `time_unit`.",
    "at": "The covariates' values: a dict for one unit, or a DataFrame or a dict of lists for several.",
    "level": "The intervals' probability of covering the truth.",
    "method": 'The intervals: "wald", "profile", "bootstrap", or None for estimates alone.',
    "replicates": "The number of bootstrap samples, at least 20.",
    "seed": "A number or a NumPy generator, to make the random draws repeatable.",
    "workers": "The number of processes, or -1 for one a core; the result does not depend on it.",
    "progress": "Whether to show a progress bar.",
    "max_iter": "The most iterations to make; None leaves that to the method.",
    "params": "The parameters' values, by name or in order.",
    "fit": "The fitted model.",
    "ax": "The Matplotlib axes to draw on; by default those of a new figure.",
    "path": "A CSV, TSV or xlsx file of up to 100 MB, a DataFrame of pandas or polars, or an Arrow table.",
    "columns": 'The header for any role, as in {"time": "hours"}; None says that there is no such column.',
    "failed": "The value, or list of values, that marks a failure.",
    "categorical": "The columns that hold levels, even if those look like numbers.",
    "decimal": 'The decimal mark, "." or ","; by default the cells show which.',
    "delimiter": "The character between a text file's cells; by default the file shows which.",
    "encoding": 'A text file\'s encoding, such as "cp1252"; by default it is detected.',
    "sheet": "The name of the workbook's sheet to read.",
}


def document(package: Mapping[str, Any], **shared: str) -> None:
    """Complete the docstrings of a package's public functions and methods, given its `globals()`."""
    known = SHARED | shared
    for item in (package[name] for name in package["__all__"]):
        # Results and errors are not built by hand, so their classes list no parameters.
        if inspect.isfunction(item) or described(item):
            _complete(item, known)
        for name, member in inspect.getmembers(item, inspect.isroutine):
            member = getattr(member, "__func__", member)  # a class method's docstring is its function's
            if inspect.isfunction(member) and not name.startswith("_"):
                _complete(member, known | described(item))


def sections(item: Any) -> tuple[str, str, str]:
    """A docstring's prose, parameters and example, without their headings."""
    text, prompt, example = (inspect.getdoc(item) or "").partition(">>>")
    before, _, rest = text.removesuffix(EXAMPLES).partition(PARAMETERS)
    parameters, _, after = rest.partition("\n\n")
    return (before + after).strip(), parameters, prompt + example


def described(item: Any) -> dict[str, str]:
    """By parameter: the sentence that the docstring has for it."""
    entries = re.findall(r"(?m)^\**(\w+)((?:\n    .+)+)", sections(item)[1])
    return {name: sentence.strip() for name, sentence in entries}


def _complete(item: Any, shared: dict[str, str]) -> None:
    prose, _, example = sections(item)
    known = shared | described(item)
    lines = ""
    for name, parameter in inspect.signature(item).parameters.items():
        if name in known:
            stars = str(parameter).partition(name)[0]
            lines += f"{stars}{name}\n    {known[name]}\n"
    parts = [("", prose), (PARAMETERS, lines.rstrip()), (EXAMPLES, example)]
    item.__doc__ = "\n\n".join(heading + text for heading, text in parts if text)
