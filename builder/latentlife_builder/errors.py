"""The failure that the command line reports without a traceback."""


class CourseError(Exception):
    """Something the user can put right; the message says what."""
