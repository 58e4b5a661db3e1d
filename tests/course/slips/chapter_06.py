"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("6.2", " - 2 * np.log(u)", "", "Jacobian is missing"),
    ("6.3", "high / low", "low / high", "wrong sign"),
    ("6.5a", " - np.log(u)\n", "\n", "Jacobian is missing"),
    ("6.5a", "np.log(u) + mu", "np.log(u) - mu", "log u = -log T"),
    ("6.5b", "(sigma_T * u)", "sigma_T", "ordinary paths"),
    ("6.5b", " - np.log(from_bump + from_prior)", "", "ordinary paths"),
    ("6.5c", " + var_log", "", "variance of log T"),
    ("6.5c", " + np.outer(var_u, t**2)", "", "variance of u"),
    ("6.5d", "[200] * 25 + [4000] * 5", "[4000] * 2", "Take more steps"),
    ("6.6", "T - c", "T", "still there"),
]
