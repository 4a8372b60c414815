import numpy as np
from numpy.typing import NDArray

class InputError(ValueError): ...

def rasterise(
    position: NDArray[np.float64],
    support: NDArray[np.float64],
    weight: NDArray[np.float64],
    kernel: str,
    dimensions: int,
    extent: tuple[float, float, float, float],
    width: int,
    height: int,
    slice: float | None,
) -> NDArray[np.float64]: ...
