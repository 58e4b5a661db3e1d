"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("5.2", "- truth", "- estimates.mean()", "bias is missing"),
    ("5.3", "1 - np.exp(now - later)", "np.exp(-now) - np.exp(-later)", "condition on"),
    ("5.5a", " * at_entry", "", "fails: every time lies between"),
    ("5.5a", "life <= limit", "life > limit", "fails: the event is 1"),
    (
        "5.5a",
        "np.exp(norm.isf(rng.random(len(entry)) * at_entry, mu, sigma))",
        "entry + rng.lognormal(mu, sigma, len(entry))",
        "fails: the lives are lognormal",
    ),
    ("5.5a", "rng.random(", "np.random.default_rng(1).random(", "fails: all the randomness"),
    ("5.5b", "time, event, entry)\n", "time, event)\n", "ignore the ages at entry"),
    ("5.5c", ">= real", "<= real", "fails: clearly Weibull"),
    ("5.5c", "(as_large + 1) / (replicates + 1)", "as_large / replicates", "fails: clearly Weibull"),
    ("5.5c", "limit, rng)\n", "limit, np.random.default_rng(1))\n", "fails: lognormal lives"),
    (
        "5.5c",
        "weibull_lead(new_time, new_event, entry)",
        "weibull_lead(new_time, new_event, 0 * entry)",
        "This property fails",
    ),
    ("5.5c", '"lognormal").params', '"weibull").params', "This property fails"),
    ("5.5c", "ll.Lifetimes(time, event, entry)", "ll.Lifetimes(time, event)", "This property fails"),
    ("5.6", "np.isfinite(estimates) & np.isfinite(se)", "slice(None)", "still there"),
    ("5.6", "hits.size", "se.size", "still counts the failed fits"),
    ("5.7", " - y,", ",", "still there"),
    ("5.7", "norm.logsf(y, mu, sigma)", "norm.logsf(y, mu, sigma) - y", "Only the failures"),
]
