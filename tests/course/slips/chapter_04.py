"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("4.2", " + np.logaddexp(0, z_entry).sum()", "", "truncation is missing"),
    ("4.3", " / norm.sf(z)", "", "one unit's chance"),
]
