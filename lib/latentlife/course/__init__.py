"""What the notebooks use to present themselves and to check the exercises."""

from ._chapter import Chapter
from ._exercises import check
from ._replication import Replication

__all__ = ["Chapter", "Replication", "check"]
