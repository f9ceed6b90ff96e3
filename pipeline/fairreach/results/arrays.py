"""Names for arrays. Unless a comment says otherwise, they have one entry per demographic."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
