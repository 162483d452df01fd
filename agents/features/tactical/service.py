"""The service indicator of a tactical plan."""

import numpy as np

from ....network.fields import Floats


def service(due: Floats, backlog: Floats) -> Floats:
    """The share delivered of what was due (old backlog and new demand); 1 where nothing was due.

    Genin, Lamouri and Thomas (2007), section 3.e.
    """
    return 1 - np.divide(backlog, due, out=np.zeros(np.shape(due)), where=due > 0)
