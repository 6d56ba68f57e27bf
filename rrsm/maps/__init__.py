"""Maps: predictions on a grid of cells, and the areas of the classes.

`layout` chooses the grid, `windows` predicts on it a window at a time, `cell_covariates` reads
each cell's covariates, and `area_table` adds the cells up by area.
"""

from typing import TYPE_CHECKING

from .._moved import names_in

if TYPE_CHECKING:
    from .windows import (
        MAP_DRAWS,
        OVERVIEW_CELLS,
        MapPlan,
        cells_in,
        default_cell,
        grid_axes,
        map_files,
        predict_map,
        tabulate_areas,
        write_map,
    )

__all__ = [
    "MAP_DRAWS",
    "OVERVIEW_CELLS",
    "MapPlan",
    "cells_in",
    "default_cell",
    "grid_axes",
    "map_files",
    "predict_map",
    "tabulate_areas",
    "write_map",
]
# Imported on first use, because the plots need `layout` and none of the GIS libraries.
__getattr__ = names_in("rrsm.maps.windows", __name__)
