"""No projection: the county totals that were later counted, for a spatial backtest."""

import numpy as np

from popdb.methods.guide import guided_totals
from popdb.methods.types import Inputs, Projection


def project(inputs: Inputs, _settings: object = None) -> Projection:
    people, lacking = guided_totals(inputs, int(np.max(inputs.years)))
    return Projection(people, diagnostics={"counties_not_observed": lacking})
