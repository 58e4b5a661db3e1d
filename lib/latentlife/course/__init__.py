"""What the notebooks use to present themselves, and what an exercise's check is written with."""

from .._core.docstrings import document as _document
from ._chapter import Chapter
from ._checks import check
from ._kinds import Properties, Target, Value, outcome, require, shown
from ._replication import Replication

__all__ = ["Chapter", "Replication", "check", "Target", "Properties", "Value", "require", "outcome", "shown"]

_document(
    globals(),
    output_dir="The folder under which figures and tables are saved.",
    data_dir="The course's data folder.",
    figure="A Matplotlib figure.",
    frame="The table; two levels of columns give a grouped header.",
    name="The file's name, without a folder or suffix.",
    caption="Plain text that says what is shown.",
    digits='A number of decimals, a format such as ".3g", "auto", or a dict of those by column.',
    show="Whether to show the table as well as save it.",
    printed_as='Its place in the source, such as "Table 1", which the folder\'s index maps to the file.',
    source='The source\'s name in data/published, such as "vats-2020".',
    table="The printed table's name there.",
    ours="Our numbers, with the printed table's row and column labels.",
    error="Their Monte Carlo standard errors, with the same labels.",
    runs_ratio="Our number of replicates over the source's.",
    explained="A suspected cause of differences, with the numbers obtained by repeating it.",
    note="A remark for the ledger's rows.",
    answer="The student's function or number.",
)
