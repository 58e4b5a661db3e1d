"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("6.2", " - 2 * np.log(u)", "", "Jacobian is missing"),
    ("6.3", "high / low", "low / high", "wrong sign"),
]
