"""An embedded road-network database: exact routes, tables and nearest places from one file.

import wayfile

db = wayfile.build("city.osm.pbf", "city.way")   # once; later, wayfile.open("city.way")
route = db.route((8.69, 49.41), (8.47, 49.49))
seconds = db.batch(origins, destinations)
"""

from ._build import build, profile
from ._database import Database, open
from ._errors import (
    CancelledError,
    DamagedError,
    Error,
    InputError,
    LimitError,
    LockedError,
    NewerFormatError,
    NotFoundError,
    StaleError,
    StorageError,
    UncertainCommitError,
    UnsupportedError,
    WayfileWarning,
)
from ._native import VERSION as __version__
from ._options import Constraints, Options
from ._values import Commit, Info, Metric, OnEdge, Reach, Road, Route, Rows
from ._writer import Writer, compact, upgrade, write

__all__ = [
    "CancelledError",
    "Commit",
    "Constraints",
    "DamagedError",
    "Database",
    "Error",
    "Info",
    "InputError",
    "LimitError",
    "LockedError",
    "Metric",
    "NewerFormatError",
    "NotFoundError",
    "OnEdge",
    "Options",
    "Reach",
    "Road",
    "Route",
    "Rows",
    "StaleError",
    "StorageError",
    "UncertainCommitError",
    "UnsupportedError",
    "WayfileWarning",
    "Writer",
    "__version__",
    "build",
    "compact",
    "open",
    "profile",
    "upgrade",
    "write",
]
