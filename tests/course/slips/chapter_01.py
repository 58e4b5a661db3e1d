"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("1.2", "return a + ", "return ", "add a itself"),
    ("1.3", "np.exp(-rate * b)", "0", "upper limit"),
]
