"""Solar irradiation maps and series from weather stations and satellite grids.

>>> maps = sunmesh.run(stations="normals.csv", bounds=(138, 35, 141, 37))
>>> hours = sunmesh.site(stations="normals.csv", at=(35.69, 139.75), table="hourly")

Every configuration key is a keyword of every call, by section: `model={"sky": "hay"}`.
The command `sunmesh keys` lists them.
"""

from . import _native
from ._api import read_stations, run, series, site, validate
from ._messages import InputError, SunmeshWarning

__version__ = _native.version
__all__ = ["InputError", "SunmeshWarning", "read_stations", "run", "series", "site", "validate"]
