"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

MIXTURE = "weight = special.softmax(log_target(u, theta, y, t) - np.log(from_bump + from_prior))"
BUMP_ALONE = """u = rng.normal(centre, width, size)
        u = u[u > 0]
        log_T = -np.log(u)
        weight = special.softmax(log_target(u, theta, y, t) + (u - centre) ** 2 / (2 * width**2))"""
E_STEP = "lognormal_e_step(theta, Y, t, size, rng)"
FROM_THE_PRIOR = """
        u = rng.lognormal(-theta[0], theta[1], (size, 1))
        w = special.softmax((u * (Y @ t) - u**2 * (t @ t) / 2) / theta[2] ** 2, axis=0)
        found = [np.sum(w * x, axis=0) for x in (-np.log(u), np.log(u) ** 2, u, u**2)]
        theta = lognormal_m_step(found[0], found[1] - found[0] ** 2, found[2], found[3] - found[2] ** 2, Y, t)
"""

SLIPS = [
    ("6.2", " - 2 * np.log(u)", "", "Jacobian is missing"),
    ("6.3", "high / low", "low / high", "wrong sign"),
    ("6.5a", " - np.log(u)\n", "\n", "Jacobian is missing"),
    ("6.5a", "np.log(u) + mu", "np.log(u) - mu", "log u = -log T"),
    ("6.5b", "(sigma_T * u)", "sigma_T", "ordinary paths"),
    ("6.5b", " - np.log(from_bump + from_prior)", "", "ordinary paths"),
    ("6.5b", MIXTURE, BUMP_ALONE, "below u = 0"),
    ("6.5c", " + var_log", "", "variance of log T"),
    ("6.5c", " + np.outer(var_u, t**2)", "", "variance of u"),
    ("6.5d", "[200] * 25 + [4000] * 5", "[4000] * 1", "Take more steps"),
    ("6.5d", E_STEP, f"({E_STEP} * [[1], [0], [1], [1]])", "biased"),
    ("6.5d", E_STEP, f"({E_STEP} * [[1], [1], [1], [0]])", "biased"),
    ("6.5d", f"theta = lognormal_m_step(*{E_STEP}, Y, t)", FROM_THE_PRIOR, "biased"),
    ("6.6", "T - c", "T", "still there"),
    ("6.6", "from_prior + from_bump) / 2", "np.exp(-rate * c) * from_prior + from_bump)", "still there"),
    ("6.6", " / T**2", "", "values are wrong"),
    ("6.7", "moved + 3 * wobble < tol", "moved < tol", "end within `tol`"),
    ("6.7", "moved + 3 * wobble < tol", "_ == 39", "`tol`"),
    ("6.7", "size *= 2", "pass", "Does the sample grow"),
    ("6.7", " / np.sqrt(len(batches))", "", "times the true ones"),
]
