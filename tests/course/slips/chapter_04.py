"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("4.2", " + np.logaddexp(0, z_entry).sum()", "", "truncation is missing"),
    ("4.3", " / norm.sf(z)", "", "one unit's chance"),
    ("4.5a", "norm.cdf(np.log(limit), mu, sigma)", "1", "before `limit`"),
    ("4.5a", " / time", "", "factor 1/t"),
    ("4.5b", "norm.pdf(b) - norm.pdf(a)", "norm.pdf(a) - norm.pdf(b)", "wrong sign"),
    ("4.5c", "len(time) + count", "len(time)", "This property fails"),
    ("4.5c", "z.sum() + ghost_e1", "z.sum()", "This property fails"),
    ("4.5c", "mu + sigma * shift, sigma * stretch", "mu, sigma", "fails: repeated steps reach"),
    ("4.5c", "sigma * stretch", "stretch", "fails: it never goes downhill"),
    ("4.6a", "np.diag(H_prime(u))", "np.diag(0 * u)", "held fixed"),
    ("4.6a", "beta + sigma * shift", "shift", "That is the shift"),
    ("4.6b", "1 + z * H(z)", "H(z) ** 2", "fails: without covariates it is EM1"),
    ("4.6b", "X[late] @ beta", "beta[0]", "fails: it stands still"),
    ("4.7", " + w.sum()", "", "This property fails"),
    ("4.7", "w.sum()", "w.size", "This property fails"),
    ("4.8", "np.exp(u), np.exp(u)", "-np.exp(u), -np.exp(u)", "still there"),
    ("4.8", "exits + entries", "exits", "missing altogether"),
]
