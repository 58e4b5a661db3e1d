"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("3.2", " + variance.mean()", "", "conditional variance is missing"),
    ("3.3", "@ cov @", "@ np.diag(np.diag(cov)) @", "covariances"),
]
