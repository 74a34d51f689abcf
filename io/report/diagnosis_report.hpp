#pragma once

#include <string>
#include <vector>

#include "host/diagnosis/diagnosis.hpp"

namespace sunmesh {

/// One HTML page with its plots inside it.
std::string diagnosis_report(const std::vector<Diagnosis>& diagnoses,
                             const DiagnosisOptions& options);

}  // namespace sunmesh
