#pragma once

// What `stations diagnose` found, as sentences, CSV tables and a page.

#include <string>
#include <vector>

#include "host/diagnosis/diagnosis.hpp"

namespace sunmesh {

/// What was found, a sentence each.
std::vector<std::string> summary_of(const Diagnosis& diagnosis, const DiagnoseConfig& options);

/// One HTML page with its plots inside it.
std::string diagnosis_report(const std::vector<Diagnosis>& diagnoses,
                             const DiagnoseConfig& options);

// CSV tables, with a header.
std::string sensitivity_table(const std::vector<Diagnosis>& diagnoses);
std::string shading_table(const std::vector<Diagnosis>& diagnoses);
std::string fault_table(const std::vector<Diagnosis>& diagnoses);
std::string day_table(const std::vector<Diagnosis>& diagnoses);

/// "Jan 2022", or "Jan" in a typical year.
std::string month_label(const Diagnosis& diagnosis, const DiagnosedMonth& month);
std::string date_label(const Diagnosis& diagnosis, UnixTime time);

}  // namespace sunmesh
