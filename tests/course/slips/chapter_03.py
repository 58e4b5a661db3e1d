"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("3.1", "theta[2] ** 2", "theta[2]", "1/sigma"),
    ("3.1", "(mean - ", "(y - ", "treated as failures"),
    ("3.2", " + variance.mean()", "", "conditional variance is missing"),
    ("3.3", "@ cov @", "@ np.diag(np.diag(cov)) @", "covariances"),
    ("3.5a", "count * ", "", "counted once"),
    ("3.5b", "sigma**2 * ", "", "standard units"),
    ("3.5b", "-40, 40", "-np.inf, np.inf", "nan"),
    ("3.5c", "w=np.sqrt(count)", "w=count", "fails: the maximum is a fixed point"),
    ("3.5c", " + variance", "", "include the variances"),
    ("3.6", "loglik(held,", "loglik([*best[:2], sigma],", "best for another sigma"),
]
