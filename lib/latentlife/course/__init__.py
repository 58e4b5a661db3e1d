"""What the notebooks use to present themselves, and what an exercise's check is written with."""

from ._chapter import Chapter
from ._checks import check
from ._kinds import Properties, Target, Value, outcome, require, shown
from ._replication import Replication

__all__ = ["Chapter", "Replication", "check", "Target", "Properties", "Value", "require", "outcome", "shown"]
