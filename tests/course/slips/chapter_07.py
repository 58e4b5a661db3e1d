"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("7.2", " + np.log(T)", "", "Jacobian is missing"),
    ("7.3", "np.vstack([chains[:, :half], chains[:, half:]])", "chains", "not split"),
    ("7.5a", "time**shape + ", "", "should outlive"),
    ("7.5a", "1 / rate", "rate", "hidden lifetimes are too small"),
    ("7.5b", "1 + len(T)", "len(T)", "rates are too small"),
    ("7.5c", " + np.log(new / shape)", "", "shapes are too small"),
    ("7.5c", "0.3 *", "0.001 *", "hardly leave"),
    ("7.5d", "weibull_shape(new_rate", "weibull_shape(rate", "newest values"),
    ("7.5d", "complete_lives(rate, shape, time, failed, rng)", "time", "complete lifetimes"),
    ("7.6", " + np.log((u / proposed) ** 2)", "", "lifetimes are too small"),
    ("7.6", "(u / proposed) ** 2", "np.abs(u / proposed)", "lifetimes are too small"),
]
