"""Type aliases that the whole library shares."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
