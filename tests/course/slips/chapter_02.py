"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("2.2", "mu + sigma * (", "mu + (", "multiply it by sigma"),
    ("2.3", " * norm.sf((c - mu) / sigma)", "", "ignore the censoring time"),
]
