#pragma once

// sunmesh's own table: one row a station and time, with named columns.

#include "io/stations/formats/table_layout.hpp"

namespace sunmesh {

/// Reads any run of whole rows of a table, so that a long one can be read on all threads.
void read_table_rows(const TableLayout& layout, const Document& rows, Findings& findings);

}  // namespace sunmesh
