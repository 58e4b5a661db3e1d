"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("10.1", "np.where(failed,", "np.where(True,", "treated as failures"),
    ("10.2a", "np.where(failed,", "np.where(True,", "only to outlive it"),
    ("10.2a", "return weak /", "return sound /", "second group"),
    ("10.2b", "squares = variance + ", "squares = ", "slopes of the log-likelihood"),
    ("10.2b", "weak_chance(old,", "weak_chance(theta,", "frozen at `old`"),
    ("10.3", "variance + (mean", "(mean", "fails: the maximum is a fixed point"),
    ("10.3", "w = weak_chance(theta, y, failed)", "w = weak_chance(theta, y, failed).round()", "top of Q"),
    ("10.3", "w = weak_chance(theta, y, failed)", "w = weak_chance(theta, y, True)", "fixed point"),
    ("10.3", "(mean - new_mu) ** 2", "mean**2", "top of Q"),
    ("10.4b", "1 - share", "share", "share must change hands"),
    ("10.5", "np.diag(np.linalg.inv(-hessian))", "-1 / np.diag(hessian)", "inverted the whole matrix"),
    ("10.5", "np.sqrt(", "(", "variances"),
    ("10.6b", '"watched"', '"hours"', "would still be watched"),
    ("10.6b", "np.log(rng.exponential", "-np.log(rng.exponential", "For 'weibull'"),
]
