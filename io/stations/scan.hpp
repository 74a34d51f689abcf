#pragma once

// Finds the format of each file, and parses the files on all threads.

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "io/stations/findings.hpp"
#include "io/stations/formats/table_layout.hpp"
#include "io/stations/unpack.hpp"

namespace sunmesh {

/// The parsing of one file or block, which any thread may do.
using ReadJob = std::function<void(Findings&)>;

/// Unpacks and decodes one input file, tells the formats in it, and cuts the rest into jobs.
class JobQueue {
 public:
  JobQueue(const InputPath& input, const ReadOptions& options);

  /// Empty at the end.
  ReadJob next();
  InputFile checksum() { return unpacker_.checksum(); }

 private:
  ReadJob begin(const Member& member);
  ReadJob begin_layers(const Member& member, bool named) const;
  ReadJob begin_text(const Member& member, bool named);

  InputPath input_;
  const ReadOptions& options_;
  Unpacker unpacker_;
  std::unique_ptr<TextBlocks> blocks_;  ///< Of a table that goes on.
  std::shared_ptr<const TableLayout> layout_;
};

struct Scan {
  std::vector<InputFile> files;
  std::vector<Findings> findings;  ///< In the order of files and lines.
};

/// Reads all files on all threads. Of several errors, the first in that order is thrown.
Scan scan_files(const std::vector<InputPath>& inputs, const ReadOptions& options);

/// Joins and checks what was found. In read_stations.cpp.
StationSet assemble_stations(Scan scan, const ReadOptions& options);

}  // namespace sunmesh
