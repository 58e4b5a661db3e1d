"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("2.1", "(H(z) - z)", "-z", "denominator"),
    ("2.2", "mu + sigma * (", "mu + (", "multiply it by sigma"),
    ("2.3", " * norm.sf((c - mu) / sigma)", "", "ignore the censoring time"),
    ("2.5a", "np.argsort(residuals)", "range(len(residuals))", "after its turn"),
    ("2.5a", "weights[i] = 0", "pass", "fails: the weights add up to 1"),
    ("2.5a", "residuals > residuals[i]", "(residuals >= residuals[i]) & ~censored", "Kaplan-Meier"),
    ("2.5b", ", weights=weights[larger]", "", "without their weights"),
    (
        "2.5b",
        "np.average(residuals[larger], weights=weights[larger])",
        "residuals[larger] @ weights[larger]",
        "Divide by",
    ),
    ("2.5b", "y.copy()", "y", "overwrites y"),
    ("2.5c", "np.mean(path[-10:], axis=0)", "path[1]", "one more round"),
    (
        "2.5c",
        "impute_freely(path[-1], x, y, censored)",
        "y := impute_freely(path[-1], x, y, censored)",
        "original y",
    ),
    ("2.5c", "np.mean(path[-10:], axis=0)", "path[-1]", "That is one iterate"),
    ("2.6", "H((y - mu)", "H((filled - mu)", "fails: it settles"),
    ("2.6", "filled.std(ddof=1)", "y.std(ddof=1)", "fails: it ends at a fixed point"),
]
