"""Crawford's (1970) motorettes, for the checks of chapters 02 and 03, which have no data folder."""

import numpy as np

from latentlife import Lifetimes

X_AT_130 = 1000 / (130 + 273.2)
# By temperature: when the test of ten units was stopped, and the hours of those that had failed.
_TESTS = {
    150: (8064, []),
    170: (5448, [1764, 2772, 3444, 3542, 3780, 4860, 5196]),
    190: (1680, [408, 408, 1344, 1344, 1440]),
    220: (528, [408, 408, 504, 504, 504]),
}


def motorettes(coolest: int = 150) -> Lifetimes:
    rows = [
        (hours, hours < stopped, 1000 / (celsius + 273.2))
        for celsius, (stopped, failures) in _TESTS.items()
        for hours in [*failures, *[stopped] * (10 - len(failures))]
        if celsius >= coolest
    ]
    time, event, x = np.transpose(rows)
    return Lifetimes(time, event, covariates={"x": x, "x2": x**2})
