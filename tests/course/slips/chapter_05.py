"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("5.2", "- truth", "- estimates.mean()", "bias is missing"),
    ("5.3", "1 - np.exp(now - later)", "np.exp(-now) - np.exp(-later)", "condition on"),
]
