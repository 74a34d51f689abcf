// The data that `sunmesh atlas` writes, and the page's own records.

declare const L: any; // Leaflet; Debian packages no types for it.
declare const DecompressionStream: any;

interface Band {
  name: string;
  unit: string;
  /** The ends of the colours: for all periods alike, and for this one alone. */
  shared: [number, number];
  own: [number, number];
}

interface Pyramid {
  folder: string;
  /** The level of the grid that is this pyramid's level 0. */
  firstLevel: number;
  /** "level_x_y" of each tile that holds a value. */
  tiles: string[];
}

/** A polygon: its name, a point within it, and its size, in cells. */
interface Area {
  name: string;
  x: number;
  y: number;
  cells: number;
}

interface Found {
  label: string;
  place: Place;
  station?: Station;
  area?: Area;
}

interface Layer extends Pyramid {
  name: string;
  /** By language. */
  title: Record<string, string>;
  colours: string[];
  /** The names of the values 1, 2, ... where the map is one of classes. */
  classes: string[];
  bands: Band[];
}

interface Grid {
  width: number;
  height: number;
  tile: number;
  levels: number;
  cellWidthM: number;
  cellHeightM: number;
  /** Of the cells' JIS mesh codes; 0 on any other grid. */
  meshDigits: number;
  /** Positions on a lattice of knots x knots points from corner to corner, row by row. */
  knots: number;
  latitudes: number[];
  longitudes: number[];
}

interface Place {
  latitude: number;
  longitude: number;
}

interface Station extends Place {
  id: string;
  name: string;
  elevation: number | null;
}

/** As in run.json. */
interface ErrorFigure {
  quantity: string;
  reference: string;
  scope: string;
  n: number;
  bias_percent: number | null;
  rmse_percent: number | null;
}

interface Run {
  version: string;
  title: string;
  credit: string;
  grid: Grid;
  layers: Layer[];
  /** Factors for the colours. */
  relief: Pyramid | null;
  areas: Area[];
  stations: Station[];
  /** The key of a name, the key of a phrase, and the phrase's values. */
  method: string[][];
  errors: ErrorFigure[];
  remarks: string[];
  inputs: string[];
  notes: string[];
}

/** A named run of values; NaN is missing. */
interface Row {
  name: string;
  unit: string;
  values: number[];
  sources?: string[];
}

interface StationFile {
  months: { name: string; unit: string; values: (number | null)[]; sources: string[] }[];
  /** Of the sliders, in degrees. */
  steps: Plane;
  /** Mean W/m2 by tilt, azimuth, then 12 months and the year. */
  planes?: string;
  hours?: Clock & { series: { name: string; unit: string; values: string }[] };
}

interface Clock {
  /** Seconds from 1970 on the run's clock. */
  start: number;
  step: number;
  offset: string;
  typical: boolean;
  /** The largest measured departure of the sliders from the engine, in percent. */
  departure: number;
}

interface Hours extends Clock {
  series: Record<string, Float32Array>;
  weather: { name: string; unit: string }[];
}

interface Plane {
  tilt: number;
  azimuth: number;
}

interface Line {
  name: string;
  colour: string;
  values: number[];
  bars?: boolean;
}

interface Chart {
  unit: string;
  lines: Line[];
  /** Of each point, for the read-out. */
  labels: string[];
  /** Positions, counted in points from the left edge, and their labels. */
  ticks: [number, string][];
}

interface Cell {
  column: number;
  row: number;
}
