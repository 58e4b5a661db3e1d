"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("7.2", " + np.log(T)", "", "Jacobian is missing"),
    ("7.3", "2 * len(chains)", "len(chains)", "not split"),
]
