"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

WALK = """0.3 * rng.normal())
    log_ratio = log_target(new) - log_target(shape) + np.log(new / shape)"""
NO_JACOBIAN = """{} * rng.normal())
    log_ratio = log_target(new) - log_target(shape)"""
LAST_STEP = "return new_rate, weibull_shape(new_rate, shape, T, rng)"
SWEEP_WITHOUT_JACOBIAN = """k = shape * np.exp([0, {} * rng.normal()])
    old, new = -k + len(T) * np.log(k) + np.sum(k * np.log(T)[:, None] - new_rate * T[:, None] ** k, axis=0)
    return new_rate, k[int(np.log(rng.random()) < new - old)]"""
SWEEP_UNTIL_ACCEPTED = """while (new := weibull_shape(new_rate, shape, T, rng)) == shape:
        pass
    return new_rate, new"""
LOG_WALK = f"new = shape * np.exp({WALK}"
REDRAWN = """while (new := shape + {} * rng.normal()) <= 0:
        pass
    log_ratio = log_target(new) - log_target(shape)"""
RATIO = "log_ratio = alpha / u - alpha / proposed + np.log((u / proposed) ** 2)"
FROM_THE_PRIOR = """mass = 1 - np.exp(-alpha * (high - low))
    proposed = 1 / (low - np.log1p(-rng.random(len(T)) * mass) / alpha)
    allowed, log_ratio = True, ((u - centre) ** 2 - (proposed - centre) ** 2) / (2 * width**2)"""

SLIPS = [
    ("7.2", " + np.log(T)", "", "Jacobian is missing"),
    ("7.3", "np.vstack([chains[:, :half], chains[:, half:]])", "chains", "not split"),
    ("7.5a", "time**shape + ", "", "should outlive"),
    ("7.5a", "1 / rate", "rate", "hidden lifetimes are too small"),
    ("7.5a", "1 / rate, len(time)", "1 / rate", "draw of its own"),
    ("7.5b", "1 + len(T)", "len(T)", "rates are too small"),
    ("7.5c", " + np.log(new / shape)", "", "shapes are too small"),
    ("7.5c", WALK, NO_JACOBIAN.format(0.1), "shapes are too small"),
    ("7.5c", WALK, NO_JACOBIAN.format(0.15), "shapes are too small"),
    ("7.5c", "else shape", "else weibull_shape(rate, shape, T, rng)", "not propose again"),
    ("7.5c", LOG_WALK, REDRAWN.format(0.3), "until the proposal is positive"),
    ("7.5c", "-k + ", "", "shapes are too large"),
    ("7.5c", "0.3 *", "0.001 *", "hardly leave"),
    ("7.5d", "weibull_shape(new_rate", "weibull_shape(rate", "newest values"),
    ("7.5d", "complete_lives(rate, shape, time, failed, rng)", "time", "complete lifetimes"),
    ("7.5d", LAST_STEP, SWEEP_WITHOUT_JACOBIAN.format(0.1), "shapes are too small"),
    ("7.5d", LAST_STEP, SWEEP_WITHOUT_JACOBIAN.format(0.15), "shapes are too small"),
    ("7.5d", LAST_STEP, SWEEP_UNTIL_ACCEPTED, "not propose again"),
    ("7.5d", LAST_STEP, "return new_rate, shape", "hardly leave"),
    ("7.6", "rng.normal(size=len(T))", "rng.normal()", "share one random number"),
    ("7.6", "rng.random(len(T))", "rng.random()", "share one random number"),
    ("7.6", " + np.log((u / proposed) ** 2)", "", "still there"),
    ("7.6", "(u / proposed) ** 2", "(proposed / u) ** 2", "upside down"),
    ("7.6", "(u / proposed) ** 2", "np.abs(u / proposed)", "wrong power"),
    ("7.6", "accept, proposed, u", "accept, proposed, centre", "from exact draws.\n"),
    ("7.6", RATIO, FROM_THE_PRIOR, "propose from the bump"),
]
