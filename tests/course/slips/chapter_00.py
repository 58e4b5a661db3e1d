"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("0.1", "time - entry", "time", "entry ages"),
    ("0.1", "np.sum(failed)", "len(time)", "counted as a failure"),
]
