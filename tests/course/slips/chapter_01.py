"""Plausible wrong answers: the exercise, an edit to its solution, and what the check should then say."""

SLIPS = [
    ("1.2", "return a + ", "return ", "add a itself"),
    ("1.3", "np.exp(-rate * b)", "0", "upper limit"),
    ("1.5a", "if_lit = (1 - share) * ", "if_lit = ", "known to be sound"),
    ("1.5b", "(1 - dud) * ", "", "a dud has none"),
    ("1.5b", "age[~dark].sum() + ", "", "lives that were seen"),
    ("1.5c", "(len(age) - duds) / life", "len(age) / life", "fails: the maximum is a fixed point"),
    ("1.5c", "duds / len(age), (len(age) - duds) / life", "theta", "fails: repeating the step reaches"),
    (
        "1.5c",
        "duds / len(age), (len(age) - duds) / life",
        "2 * theta - [duds / len(age), (len(age) - duds) / life]",
        "fails: the log-likelihood never falls",
    ),
    (
        "1.5c",
        "duds / len(age), (len(age) - duds) / life",
        "optimize.minimize(lambda t: -dud_loglik(t, dark, age), [.3, .7], method='Nelder-Mead', tol=1e-9).x",
        "fails: it is one step of EM",
    ),
    ("1.6", "integral / (1 - np.exp(-rate * found))", "integral", "conditional mean"),
    ("1.7", " - variance.sum()", "", "subtract what is missing"),
]
