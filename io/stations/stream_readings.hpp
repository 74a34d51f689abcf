#pragma once

// Reads records of seconds or minutes that are too long to hold.

#include <functional>
#include <string>

#include "io/stations/read_stations.hpp"

namespace sunmesh {

/// Takes a run of one station's rows, with no row missing, in steps under an hour.
using PieceVisitor = std::function<void(const std::string& station_id, Series piece)>;

/// Reads as ReadScope::raw does, but hands the rows of steps under an hour to `visit` and does not
/// keep them, so that memory stays bounded. Pieces come on the calling thread, each station's in
/// the order of files and lines, repeats included. Their stations are in the result, without them.
StationSet stream_readings(const Config& config, const PieceVisitor& visit);

}  // namespace sunmesh
