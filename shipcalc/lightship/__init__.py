"""The weight of an empty ship from its length and beam.

`francic` is the regression of Frančić, Hasanspahić, Mandušić and Strabić (2023) as printed.
`estimate` is a model in logarithms of the same 80 tankers, with intervals checked on other
tankers, and `fit` fits that model to any other fleet. `from_sisters` looks for ships of the same
design whose weight is known.
"""

from shipcalc.lightship._estimate import estimate, size_group
from shipcalc.lightship._model import Model, fit
from shipcalc.lightship._paper import GROUPS, francic, tankers
from shipcalc.lightship._sisters import from_sisters

__all__ = ["GROUPS", "Model", "estimate", "fit", "francic", "from_sisters", "size_group", "tankers"]
