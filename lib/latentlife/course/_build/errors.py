"""The failure that the command line reports without a traceback."""


class CourseError(Exception):
    """Something the user can put right; the message says what."""


class NotebookFailed(CourseError):
    """`args` are the full message, the exception's name and its text."""

    def __str__(self) -> str:
        return self.args[0]
