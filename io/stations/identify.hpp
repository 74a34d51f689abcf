#pragma once

// Decides which rows of which files belong to one station.

#include <map>
#include <string>
#include <vector>

#include "io/stations/findings.hpp"

namespace sunmesh {

/// Every mention of each station, by id, in the order of files and lines.
using MentionsById = std::map<std::string, std::vector<Mention*>>;

/// Stations that files only name take the id of the located station of that name.
MentionsById group_by_station(const std::vector<Mention*>& mentions, const ReadOptions& options);

/// A station without its values. False if nothing gives its position.
bool identify(Station& station, const std::vector<Mention*>& mentions, const ReadOptions& options,
              Remarks& remarks);

}  // namespace sunmesh
