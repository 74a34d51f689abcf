#pragma once

// Archives and compressed files, made in memory.

#include <archive.h>
#include <archive_entry.h>

#include <string>
#include <vector>

#include "tests/support/station_samples.hpp"

namespace sunmesh::test {

inline std::string packed(const std::vector<SampleFile>& files, int format,
                          int filter = ARCHIVE_FILTER_NONE) {
  std::string bytes(1 << 20, '\0');
  std::size_t used = 0;
  archive* out = archive_write_new();
  archive_write_set_format(out, format);
  archive_write_add_filter(out, filter);
  archive_write_set_bytes_in_last_block(out, 1);
  archive_write_open_memory(out, bytes.data(), bytes.size(), &used);
  for (const SampleFile& file : files) {
    archive_entry* entry = archive_entry_new();
    archive_entry_set_pathname(entry, file.name.c_str());
    archive_entry_set_size(entry, static_cast<la_int64_t>(file.text.size()));
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_write_header(out, entry);
    archive_write_data(out, file.text.data(), file.text.size());
    archive_entry_free(entry);
  }
  archive_write_free(out);
  bytes.resize(used);
  return bytes;
}

inline std::string gzipped(const std::string& text) {
  return packed({{"a", text}}, ARCHIVE_FORMAT_RAW, ARCHIVE_FILTER_GZIP);
}

}  // namespace sunmesh::test
