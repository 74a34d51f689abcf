"use strict";
// The page's words in English and Japanese, and its units.

/** As the maps' bands name them. */
const MONTHS = Array.from({ length: 12 }, (_, month) =>
  new Date(2001, month).toLocaleString("en", { month: "long" })
);

/** @type {Record<string, [string, string]>} */
const WORDS = {
  en: ["EN", "EN"],
  ja: ["日本語", "日本語"],
  atlas: ["Solar irradiation atlas", "日射量アトラス"],
  search: ["Name, mesh code or lat, lon", "地名・メッシュコード・緯度, 経度"],
  notFound: ["No name, mesh code or position matches.", "該当する地点がありません。"],
  outside: ["That place is outside the map.", "その位置は地図の範囲外です。"],
  hint: [
    "Click the map for a cell's figures, or a dot for a station's.",
    "地図をクリックするとメッシュの値を、点をクリックすると観測地点の値を表示します。",
  ],
  noValue: ["The maps have no value here.", "このメッシュには値がありません。"],
  loadFailed: ["Could not read", "読み込めませんでした:"],
  layer: ["Layer", "要素"],
  period: ["Period", "期間"],
  stations: ["Stations", "観測地点"],
  relief: ["Relief", "陰影"],
  names: ["Names", "地名"],
  station: ["Station", "地点"],
  nearest: ["Nearest station", "最寄りの観測地点"],
  mesh: ["Mesh", "メッシュ"],
  cell: ["Cell", "セル"],
  stretch: ["Fit the colours to this period", "この期間に色を合わせる"],
  print: ["Print", "印刷"],
  csv: ["Download CSV", "CSV を保存"],
  csvAllHours: ["CSV of all hours", "全期間の CSV"],
  csvAllPlanes: ["CSV of all planes", "全方位・全傾斜の CSV"],
  previous: ["Previous", "前へ"],
  next: ["Next", "次へ"],
  Year: ["Year", "年"],
  DJF: ["Dec–Feb", "12〜2月"],
  MAM: ["Mar–May", "3〜5月"],
  JJA: ["Jun–Aug", "6〜8月"],
  SON: ["Sep–Nov", "9〜11月"],
  months: ["Year", "年間"],
  month: ["Month", "月別"],
  tenDays: ["10 days", "10日間"],
  day: ["Day", "日別"],
  tilt: ["Tilt", "傾斜角"],
  azimuth: ["Azimuth", "方位角"],
  compass: ["N NE E SE S SW W NW", "北 北東 東 南東 南 南西 西 北西"],
  compare: ["Compare", "比較"],
  horizontal: ["With the horizontal", "水平面と比較"],
  tilts: ["All tilts", "傾斜角ごと"],
  azimuths: ["All azimuths", "方位角ごと"],
  plane: ["On the plane", "斜面"],
  sources: ["Where the values came from", "値の出どころ"],
  departure: [
    "Under this model the sliders are approximate; the largest monthly departure is",
    "このモデルでは斜面の値は近似です。月平均の最大のずれ:",
  ],
  weather: ["Weather", "気象要素"],
  ghi: ["Global", "全天"],
  dhi: ["Diffuse", "散乱"],
  dni: ["Direct normal", "法線面直達"],
  gti_opt: ["At year's best tilt", "年間最適傾斜面"],
  opt_tilt: ["Optimal tilt", "最適傾斜角"],
  opt_azimuth: ["Optimal azimuth", "最適方位角"],
  opt_azimuth_tilt: ["Tilt at that azimuth", "最適方位での傾斜角"],
  gti_opt_azimuth: ["At best azimuth", "最適方位・最適傾斜面"],
  ghi_anomaly: ["Global, anomaly", "全天の平年差"],
  diffuse_ratio: ["Diffuse ratio", "散乱比"],
  sunshine_fraction: ["Sunshine fraction", "日照率"],
  thin_cloud: ["Thin cloud", "薄雲指数"],
  snow: ["Snow index", "積雪指数"],
  ghi_uncertainty: ["Global, standard deviation", "全天の誤差 (1σ)"],
  ghi_variability: ["Deviation between years", "年々変動 (1σ)"],
  ghi_p50: ["Global, P50", "全天 P50"],
  ghi_p90: ["Global, P90", "全天 P90"],
  ghi_p99: ["Global, P99", "全天 P99"],
  ghi_p90_with_uncertainty: ["P90 with uncertainty", "P90 (不確かさ込み)"],
  ghi_p99_with_uncertainty: ["P99 with uncertainty", "P99 (不確かさ込み)"],
  ghi_by_year: ["Global, by year", "全天 (年別)"],
  station_distance: ["To the nearest station", "地点までの距離"],
  pv_opt: ["PV yield", "発電量"],
  temperature: ["Temperature", "気温"],
  sunshine: ["Sunshine", "日照時間"],
  precipitation: ["Precipitation", "降水量"],
  snow_depth: ["Snow depth", "積雪深"],
  wind_speed: ["Wind speed", "風速"],
  wind_direction: ["Wind direction", "風向"],
  method: ["Method", "計算方法"],
  procedure: ["Procedure", "手法"],
  meanYear: ["Mean year", "平年値"],
  typicalYear: ["Typical year", "代表年"],
  meanYearOf: ["Mean of $1", "$1 の平均"],
  typicalYearOf: ["Typical year of $1", "$1 の代表年"],
  dates: ["$1 to $2", "$1 〜 $2"],
  years: ["Period", "期間"],
  monthlyStations: ["$1 with monthly means", "月平均値 $1 地点"],
  backgroundNodes: ["None; $1 nodes of a gridded background are shown", "なし（格子データの $1 点を表示）"],
  backgroundStations: ["$1, with a gridded background", "$1 地点と格子データ"],
  hourlyStations: ["$1 with hourly or finer records", "時別値 $1 地点"],
  gridCells: ["$1, $2 cells", "$1、$2 セル"],
  inverseDistance: ["Inverse distance, power $1, $2 stations", "逆距離加重 ($1 乗、近傍 $2 地点)"],
  bilinear: ["Bilinear, from four nodes of the background", "双線形 (周囲の 4 格子点)"],
  hourly: ["Each cell through every hour", "各セルで毎時の値を計算"],
  monsola11: ["NEDO's MONSOLA-11", "NEDO MONSOLA-11 の方法"],
  asia: ["NEDO's Asian database", "NEDO アジア標準日射量データベースの方法"],
  bri: ["Building Research Institute", "建築研究所の方法"],
  perez: ["Perez (1990)", "Perez (1990)"],
  whereNeeded: ["$1, where diffuse is not recorded", "$1 (散乱日射量のない地点)"],
  snowAlbedo: ["Higher on snow, from the stations", "積雪を考慮"],
  sky: ["Sky model", "天空モデル"],
  split: ["Direct and diffuse", "直散分離"],
  albedo: ["Albedo", "アルベド"],
  interpolation: ["Interpolation", "空間内挿"],
  shading: ["Terrain shading", "地形による遮蔽"],
  grid: ["Grid", "格子"],
  pv: ["PV losses", "発電量の損失係数"],
  errors: ["Error", "推定誤差"],
  errorsHow: [
    "Each station's monthly means, estimated from the other stations alone.",
    "各観測地点の月平均値を、その地点を除いた他の地点だけから推定したときの誤差です。",
  ],
  noErrors: [
    "No error figures could be made for this run.",
    "この計算の誤差は求められていません。",
  ],
  against: ["Against", "比較対象"],
  measured: ["measured", "観測値"],
  estimated: ["estimated", "推定値"],
  fromSunshine: ["from sunshine", "日照時間からの推定値"],
  byMonth: ["months", "月"],
  within_50km: ["≤ 50 km", "50 km 以内"],
  within_50km_500m: ["≤ 50 km, no summits", "50 km 以内、山頂を除く"],
  byYear: ["year", "年"],
  count: ["Values", "標本数"],
  bias: ["Bias", "平均誤差"],
  rmse: ["RMSE", "RMSE"],
  data: ["Data", "出典"],
  notes: ["Notes", "注意"],
  madeWith: ["Made with sunmesh", "作成: sunmesh"],
};

/** What the reader has chosen. */
const view = {
  language: navigator.language.startsWith("ja") ? "ja" : "en",
  energy: "kWh",
  layer: /** @type {Layer} */ (/** @type {unknown} */ (null)),
  band: "",
  stations: true,
  relief: true,
  names: true,
  stretch: false,
  cell: /** @type {Cell | null} */ (null),
  station: /** @type {Station | null} */ (null),
};

/**
 * A translation with its $1, $2, ... filled in.
 * @param {string[]} parts The key, then the values.
 */
function phrase([key, ...values]) {
  return word(key).replace(/\$(\d)/g, (mark, number) => values[number - 1] || mark);
}

/**
 * A key without a translation stands for itself.
 * @param {string} key
 */
function word(key) {
  const japanese = view.language === "ja";
  if (MONTHS.includes(key)) return japanese ? `${MONTHS.indexOf(key) + 1}月` : key;
  return Array.isArray(WORDS[key]) ? WORDS[key][japanese ? 1 : 0] : key;
}

/** @param {string} band */
function shortPeriod(band) {
  return MONTHS.includes(band) && view.language === "en" ? band.slice(0, 3) : word(band);
}

/**
 * A unit as the reader wants it, and the factor that takes values there.
 * @param {string} unit
 */
function chosenUnit(unit) {
  const energy = /^(kWh|MJ)\/m2/.exec(unit);
  if (!energy || energy[1] === view.energy) return { unit, factor: 1 };
  return {
    unit: unit.replace(energy[1], view.energy),
    factor: energy[1] === "kWh" ? 3.6 : 1 / 3.6,
  };
}

/**
 * @param {Row} row
 * @returns {Row}
 */
function inChosenUnit(row) {
  const { unit, factor } = chosenUnit(row.unit);
  return { ...row, unit, values: row.values.map((value) => value * factor) };
}

/** @param {string} unit */
function unitLabel(unit) {
  if (unit === "1") return "";
  const label = unit
    .replace("m2", "m²")
    .replace(/^degrees?$/, "°")
    .replace("degC", "°C");
  return view.language === "ja" ? label.replace("/day", "/日") : label;
}

/**
 * @param {number} value
 * @param {string} unit
 */
function figure(value, unit) {
  if (Number.isNaN(value)) return "–";
  if (/\/h$/.test(unit) && unit.includes("m2")) return value.toFixed(3);
  return value.toFixed(/^deg|^(kWh|MJ)\/(m2|kWp)$|^(km|cm|mm|m|h|m\/s)$/.test(unit) ? 1 : 2);
}
