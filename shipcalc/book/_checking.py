"""Telling a student whether her answer to an exercise is right, without showing the solution."""

import math
from numbers import Real

from shipcalc.book._changes import published_numbers

PREFIX = "answer_"
TOLERANCE = 0.01


def check(**answers: object) -> None:
    """Say whether your answers to an exercise are right, and if not, which way they are off.

    The right values are those that the exercise's published solution computed. An answer may be
    off by 1%, which allows for rounding, but a count must be exact.

    Parameters
    ----------
    **answers : number
        Each answer, under the name that the exercise's starter code gives it.

    Raises
    ------
    ValueError
        If no exercise has an answer of that name.

    Examples
    --------
    >>> check(jump_nm=300)
    ✗ jump_nm: 300 is too high.
    """
    for name, answer in answers.items():
        print(_judged(name, answer))


def _judged(name: str, answer: object) -> str:
    if answer is ...:
        return f"{name}: put your answer in place of the dots, and run this cell again."
    if not isinstance(answer, Real):
        return f"✗ {name} must be one number, but yours is of the type {type(answer).__name__}."
    text = published_numbers().get(PREFIX + name)
    if text is None:
        raise ValueError(f"no exercise has an answer called {name}: see its starter code")
    yours, right = float(answer), float(text)
    if math.isnan(yours):
        return f"✗ {name} is missing (NaN). Did a missing value get into your calculation?"
    is_count = "." not in text
    if math.isclose(yours, right, rel_tol=0 if is_count else TOLERANCE):
        return f"✓ {name}: {yours:,.6g} is right."
    return f"✗ {name}: {yours:,.6g} is too {'high' if yours > right else 'low'}."
