#include "io/pictures/words.hpp"

#include <algorithm>
#include <utility>

#include "io/exports/colour_scale.hpp"

namespace sunmesh {
namespace {

using Phrase = std::pair<std::string_view, std::string_view>;

constexpr Phrase japanese_titles[] = {
    {"ghi", "水平面全天日射量"},
    {"dhi", "水平面散乱日射量"},
    {"dni", "法線面直達日射量"},
    {"gti_opt", "年間最適傾斜角の斜面日射量"},
    {"opt_tilt", "最適傾斜角"},
    {"opt_azimuth", "最適方位角"},
    {"opt_azimuth_tilt", "最適方位での最適傾斜角"},
    {"gti_opt_azimuth", "最適方位・最適傾斜角の斜面日射量"},
    {"diffuse_ratio", "散乱比"},
    {"thin_cloud", "薄雲指数"},
    {"snow", "積雪深 10 cm 以上の出現率"},
    {"temperature", "平均気温"},
    {"ghi_uncertainty", "全天日射量の不確かさ（標準偏差）"},
    {"ghi_variability", "全天日射量の年々変動（標準偏差）"},
    {"ghi_p50", "全天日射量 P50（50 % の年が上回る値）"},
    {"ghi_p90", "全天日射量 P90（90 % の年が上回る値）"},
    {"ghi_p99", "全天日射量 P99（99 % の年が上回る値）"},
    {"ghi_p90_with_uncertainty", "全天日射量 P90（推定の不確かさを含む）"},
    {"ghi_p99_with_uncertainty", "全天日射量 P99（推定の不確かさを含む）"},
    {"ghi_by_year", "水平面全天日射量、年別"},
    {"ghi_anomaly", "水平面全天日射量の平年差"},
    {"sky_view", "天空率"},
    {"terrain_loss", "地形による日射の損失率"},
    {"dem_cover", "標高データのある割合"},
    {"bri_class", "年間の日射地域区分（参考値）"},
    {"station_distance", "最寄りの観測地点までの距離"},
    {"pv_opt", "年間最適傾斜角の太陽光発電量"},
};

constexpr Phrase japanese[] = {
    // Pictures
    {"degrees", "度"},
    {"Year", "年"},
    {"DJF", "12〜2月"},
    {"MAM", "3〜5月"},
    {"JJA", "6〜8月"},
    {"SON", "9〜11月"},
    {"{} to {}", "{} 〜 {}"},
    {"The years {}", "{} の各年"},
    {"Mean year", "平年値"},
    {"Typical year", "代表年"},
    {"Mean of {}", "{} の平均"},
    {"Typical year of {}", "{} の代表年"},
    {" (not whole years)", "（端数の期間を含む）"},
    {"{}{}, from {} monthly station{}", "{}{}、月別値 {} 地点"},
    {"{}{}, from {} hourly station{}", "{}{}、時別値 {} 地点"},
    {"{0}{1}, from a gridded background", "{0}{1}、格子データ"},
    {"{}{}, from a gridded background and {} station{}", "{}{}、格子データと {} 地点"},
    // The report
    {"Solar irradiation maps", "日射量分布図"},
    {"{}. {}, {} cells.", "{}。{}、{} セル。"},
    {"Maps", "分布図"},
    {"Method", "計算方法"},
    {"The maps rest on the records of {} stations. Global irradiation is measured at {} of them, "
     "and estimated from sunshine duration at {}.",
     "{} 地点の観測値を用いました。全天日射量は、{} 地点では観測値、{} "
     "地点では日照時間からの推定値です。"},
    {"Where diffuse irradiance is not recorded, it is decomposed from global by the {} model.",
     "散乱日射量のない地点では、{} モデルで直散分離を行いました。"},
    {"Where diffuse irradiation is not recorded, it is estimated from the monthly means.",
     "散乱日射量のない地点では、月平均値から推定しました。"},
    {"Each cell takes the state of the sky from its {} nearest stations, weighted by inverse "
     "distance to the power {}.",
     "各セルの天空の状態は、近傍 {} 地点から逆距離加重（{} 乗）で内挿しました。"},
    {"The maps rest on a gridded background alone.", "格子データだけを用いました。"},
    {"Each cell blends the skies of the background's four nodes around it.",
     "各セルの天空の状態は、周囲の 4 格子点から内挿しました。"},
    {"Between the stations, global irradiation follows a gridded background, corrected to them.",
     "地点間の全天日射量は、観測値で補正した格子データに従います。"},
    {"Without stations, the error cannot be measured.",
     "観測地点がないため、誤差は求められません。"},
    {"At each cell the sun is followed through {} hours, which are summed by month.",
     "各セルで {} 時間分の太陽位置と日射量を計算し、月ごとに集計しました。"},
    {"The computation follows the published procedure \"{}\".",
     "計算は公表されている手法「{}」に従います。"},
    {"Light on tilted planes comes from the transposition model \"{}\".",
     "斜面日射量は天空モデル「{}」で求めました。"},
    {"The ground's albedo is {}, and {} under snow.", "地表面のアルベドは {}、積雪時は {} です。"},
    {"The ground's albedo is: {}.", "地表面のアルベド: {}。"},
    {"Shadows of the terrain come from the elevation model {}.",
     "地形による遮蔽は標高データ {} から求めました。"},
    {"Shadows of the terrain are not counted.", "地形による遮蔽は考慮していません。"},
    {"Errors", "推定誤差"},
    {"Each station in the mapped area was left out in turn, and its means were estimated from the "
     "other stations alone. Bias is the estimate less the station's own value.",
     "対象範囲内の観測地点を 1 地点ずつ除き、他の地点だけから推定しました（一個抜き交差検証）。"
     "平均誤差は、推定値からその地点の値を引いたものです。"},
    {"These errors are those of the whole network, not of the mapped area alone.",
     "この誤差は対象範囲だけでなく、観測網全体についてのものです。"},
    {"No station in the mapped area measures irradiation. The whole network has these errors:",
     "対象範囲内に日射量の観測地点はありません。観測網全体の誤差は次のとおりです。"},
    {"Quantity", "要素"},
    {"Against", "比較対象"},
    {"Values", "標本数"},
    {"Bias, %", "平均誤差 (%)"},
    {"RMSE, %", "RMSE (%)"},
    {"measured", "観測値"},
    {"sunshine", "日照時間から推定"},
    {"estimated", "推定値"},
    {"neighbours", "周辺地点から推定"},
    {"months", "月別"},
    {"year", "年"},
    {"months, another station within 50 km", "月別、50 km 以内に他の地点あり"},
    {"the same, without summits", "同上、山頂を除く"},
    {"Monthly means", "月平均値"},
    {"Means of the whole period", "全期間の平均値"},
    {"station's own, {}", "地点の値 ({})"},
    {"estimated without it, {}", "推定値 ({})"},
    {"Leave-one-out error of global irradiation over the whole period. Large dots are measurements",
     "全期間の全天日射量の推定誤差（大きい点は観測値との比較）"},
    {"Global irradiation (ghi) is not checked against measurements.",
     "全天日射量 (ghi) は観測値と比較していません。"},
    {"Diffuse irradiation (dhi) is not checked against measurements.",
     "散乱日射量 (dhi) は観測値と比較していません。"},
    {"Direct normal irradiation (dni) is not checked against measurements.",
     "法線面直達日射量 (dni) は観測値と比較していません。"},
    {"Irradiation on planes (gti_opt, opt_tilt, plane_*) is not checked against measurements.",
     "斜面日射量 (gti_opt, opt_tilt, plane_*) は観測値と比較していません。"},
    {"Means by polygon", "区域別の平均値"},
    {"Name", "名称"},
    {"Mapped, km²", "面積 (km²)"},
    {"Stations used: {}", "使用した観測地点: {}"},
    {"Stations left out: {}", "使用しなかった観測地点: {}"},
    {"Station", "地点番号"},
    {"Source", "値の出どころ"},
    {"Latitude", "緯度"},
    {"Longitude", "経度"},
    {"Elevation, m", "標高 (m)"},
    {"Global, {}", "全天 ({})"},
    {"Error, %", "推定誤差 (%)"},
    {"Reason", "理由"},
    {"no month with global irradiation or sunshine", "全天日射量も日照時間もない"},
    {"Warnings", "注意"},
    {"Inputs", "入力ファイル"},
    {"Key", "設定項目"},
    {"File", "ファイル"},
    {"Checksum", "チェックサム"},
    {"Bytes", "バイト数"},
    {"Settings", "設定"},
    {"Value", "値"},
    {"Credits", "出典"},
    {"Made with sunmesh {}, run {}.", "sunmesh {} で作成（計算 ID {}）。"},
    // The comparison
    {"Comparison of two runs", "二つの計算の比較"},
    {"Differences are B less A, in A's units, over the cells that both have. Means are by area.",
     "差は B − A で、単位は A "
     "に合わせ、両方に値のあるセルについて求めました。平均は面積加重です。"},
    {"What changed", "変更点"},
    {"No setting, input or station differs.", "設定、入力ファイル、観測地点に違いはありません。"},
    {"{} more stations are in changes.csv.", "ほかの {} 地点は changes.csv にあります。"},
    {"setting", "設定"},
    {"input", "入力"},
    {"station", "観測地点"},
    {"map", "分布図"},
    {"Period", "期間"},
    {"B − A, %", "B − A (%)"},
    {"Least", "最小"},
    {"Greatest", "最大"},
};

std::string_view look_up(std::span<const Phrase> phrases, std::string_view key) {
  const auto found = std::ranges::find(phrases, key, &Phrase::first);
  return found == phrases.end() ? key : found->second;
}

}  // namespace

std::string translated(std::string_view english, Language language) {
  if (language == Language::en) return std::string(english);
  const auto* const month = std::ranges::find(month_names, english);
  if (month != month_names.end()) return fmt::format("{}月", month - month_names.begin() + 1);
  return std::string(look_up(japanese, english));
}

std::string title_of(const MapSpec& map, Language language) {
  if (language == Language::en) return map.title;
  const bool difference = map.metadata.contains(difference_item);
  const std::string name = difference ? map.name.substr(0, map.name.rfind('_')) : map.name;
  const std::string family = family_name(name);
  std::string title(look_up(japanese_titles, family));
  if (family.starts_with("plane_")) title = fmt::format("斜面日射量（{}）", family.substr(6));
  if (family.starts_with("pv_plane_")) title = fmt::format("太陽光発電量（{}）", family.substr(9));
  if (title == family) return map.title;
  return title + (difference ? "の差 (B − A)" : "") +
         (family == name               ? ""
          : name.ends_with("_monthly") ? "、月別"
                                       : "、季節別");
}

}  // namespace sunmesh
