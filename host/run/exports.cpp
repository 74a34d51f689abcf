#include "host/run/product.hpp"

namespace sunmesh {

void check_exports(const Settings& /*settings*/) {}

void write_exports(const Settings& /*settings*/, const std::filesystem::path& /*folder*/,
                   const std::vector<MapSpec>& /*maps*/, const nlohmann::json& /*run*/) {}

}  // namespace sunmesh
