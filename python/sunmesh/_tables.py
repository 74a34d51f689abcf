"""DataFrames to and from sunmesh's plain tables."""

import datetime
import io
import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

PVLIB_NAMES = {
    "global_w_m2": "ghi",
    "diffuse_w_m2": "dhi",
    "dni_w_m2": "dni",
    "temperature_c": "temp_air",
    "dew_point_c": "temp_dew",
    "wind_speed_m_s": "wind_speed",
    "wind_direction_deg": "wind_direction",
    "relative_humidity_percent": "relative_humidity",
    "sun_zenith_deg": "solar_zenith",
    "sun_azimuth_deg": "solar_azimuth",
}
LABELS = ("station_id", "site", "region")
TEXT_COLUMNS = (*LABELS, "name", "key")
# See csv_text() in base/csv.cpp.
FORMULA_GUARD = re.compile(r"^'(?=[' ]*[-=+@\t\r\n＝＋－＠])")
ROWS_AT_ONCE = 100_000


def index_as_columns(table: pd.DataFrame) -> pd.DataFrame:
    """An index counts if it has a name, or holds times."""
    index = table.index
    if index.names == [None] and isinstance(index, pd.DatetimeIndex):
        table = table.rename_axis("date" if index.is_normalized else "time")
    elif index.names == [None] and isinstance(index, pd.PeriodIndex):
        table = table.rename_axis("date")
    levels = [name for name in table.index.names if name is not None and name not in table]
    return table.reset_index(levels) if levels else table


def _quoted(text: object) -> str:
    return '"' + str(text).replace('"', '""') + '"'


def _cells(column: "pd.Series[Any]") -> NDArray[np.object_]:
    """Each distinct value is formatted once, which is several times as fast as to_csv."""
    codes, values = pd.factorize(column)
    if isinstance(values, pd.DatetimeIndex):
        days = values.is_normalized and not str(column.name).startswith("time_")
        texts = [(time.date() if days else time).isoformat() for time in values]
    elif values.dtype.kind in "iuf":
        texts = values.to_numpy().astype(str).tolist()
    else:
        texts = [_quoted(value) for value in values]
    return np.array([*texts, ""], object)[codes]


def write_csv(path: str, table: pd.DataFrame) -> None:
    table = index_as_columns(table)
    for name in table.columns.intersection(
        pd.Index(["time", "time_start", "time_mid", "time_end"])
    ):
        table = table.rename(columns={theirs: ours for ours, theirs in PVLIB_NAMES.items()})
        if "utc_offset" in table and isinstance(table[name].dtype, pd.DatetimeTZDtype):
            offsets = pd.to_timedelta(table["utc_offset"], unit="h")
            table[name] = table[name].dt.tz_convert(None) + offsets
    columns = [_cells(column) for _, column in table.items()]
    with open(path, "w", encoding="utf-8") as file:
        file.write(",".join(map(_quoted, table.columns)) + "\n")
        for first in range(0, len(table), ROWS_AT_ONCE):
            rows = zip(*(cells[first : first + ROWS_AT_ONCE] for cells in columns), strict=True)
            file.write("\n".join(map(",".join, rows)) + "\n")


def read_csv(text: bytes, given: object = None) -> pd.DataFrame:
    """The texts of a `given` DataFrame stay texts. Hours get pvlib's names and index."""
    own = given.select_dtypes(exclude="number").columns if isinstance(given, pd.DataFrame) else []
    table = pd.read_csv(
        io.BytesIO(text),
        dtype=dict.fromkeys([*TEXT_COLUMNS, *set(own) - {"latitude", "longitude", "azimuth"}], str),
        keep_default_na=False,
        na_values=[""],
        encoding_errors="replace",
        low_memory=False,
    )
    for name in table.select_dtypes(exclude=["number", "bool"]):
        guarded = [cell for cell in table[name].dropna().unique() if FORMULA_GUARD.match(str(cell))]
        table[name] = table[name].replace({cell: cell[1:] for cell in guarded})
    if "date" in table and "site" not in table:
        table["date"] = pd.to_datetime(table["date"])
    return _by_time(table) if "time_end" in table else table


def _by_time(table: pd.DataFrame) -> pd.DataFrame:
    """pvlib puts the sun where it is at the index's time, so that is the middle of each step."""
    codes, texts = pd.factorize(table.pop("time_end"))
    times = [datetime.datetime.fromisoformat(text) for text in texts]
    ends = pd.Series(pd.to_datetime(times, utc=True)[codes])
    places = [table[name] for name in LABELS if name in table] or [pd.Series(0, table.index)]
    gaps = ends.groupby(places[0], dropna=False).diff()
    steps = gaps.where(gaps > pd.Timedelta(0)).groupby(places[0], dropna=False).transform("min")
    middles = pd.DatetimeIndex(ends - steps.fillna(pd.Timedelta(hours=1)) / 2, name="time_mid")
    offsets = pd.to_timedelta([time.utcoffset() for time in times])
    if offsets.nunique() == 1:
        middles = middles.tz_convert(times[0].tzinfo)
    else:
        table["utc_offset"] = (offsets / pd.Timedelta(hours=1))[codes]
    return table.set_index(middles).rename(columns=PVLIB_NAMES)
