"""Column names that mean the same to every model."""

TIME_UNITS = (
    "t",
    "hours",
    "hour",
    "hrs",
    "minutes",
    "days",
    "day",
    "weeks",
    "months",
    "years",
    "cycles",
    "age",
)
