#include "io/stations/scan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <list>
#include <mutex>

#include "base/parallel.hpp"
#include "io/stations/formats/formats.hpp"
#include "io/stations/formats/layers.hpp"
#include "io/stations/formats/plain_table.hpp"

namespace sunmesh {
namespace {

/// Only plain tables are read in blocks; the agencies' files are at most a few MB.
constexpr std::size_t largest_document = std::size_t{512} << 20;
constexpr std::size_t recognition_bytes = std::size_t{32} << 10;

const Format* find_format(const Document& document) {
  const RowReader head = Document{document.file, document.text.substr(0, recognition_bytes)}.rows();
  for (const Format* format : all_formats) {
    RowReader rows = head;
    if (format->find_start(rows)) return format;
  }
  return nullptr;
}

void read_as(const Format& format, const Document& document, Findings& findings) {
  RowReader rows = document.rows();
  if (!format.find_start(rows))
    throw InputError({document.file}, fmt::format("is not a {} file", format.name));
  format.read(rows, findings);
}

/// False if the text is of no format.
bool read_sheet(const Document& document, Findings& findings) {
  if (const Format* format = find_format(document)) {
    read_as(*format, document, findings);
    return true;
  }
  const std::optional<TableLayout> layout = find_table_layout(document, findings);
  if (layout) read_table_rows(*layout, document, findings);
  return layout.has_value();
}

/// The encoding that a file's format states, or else stations.encoding.
std::string encoding_of(const Member& member, const ReadOptions& options) {
  if (is_ascii(member.head)) return options.encoding.value_or("");
  for (const Format* format : all_formats) {
    if (format->encoding == nullptr) continue;
    const std::string text = to_utf8(member.head, format->encoding).text;
    RowReader rows = Document{member.name, text}.rows();
    if (format->find_start(rows)) return format->encoding;
  }
  return options.encoding.value_or("");
}

void add_note(const TextBlock& block, Findings& findings) {
  if (!block.note.empty()) findings.remarks.notes.push_back(block.note);
}

ReadJob pass_over(const std::string& name, bool named) {
  if (named) {
    throw InputError({name},
                     "is not a station file in any format that sunmesh reads. A plain table "
                     "needs a header such as station_id,latitude,longitude,month,"
                     "global_mj_m2_day; stations.columns can say what other names mean");
  }
  return [name](Findings& findings) {
    findings.remarks.notes.push_back(name + ": passed over, not a station file");
  };
}

/// Text of no known format is passed over, unless it looks like a damaged station file.
ReadJob unknown_text(const Document& head, bool named) {
  const std::string name = file_name(head.file);
  const bool data_name = has_ending(name, {"csv", "tsv", "epw", "has"}) ||
                         (has_ending(name, {"txt"}) && std::ranges::count_if(name, is_digit) >= 5);
  if (trimmed(head.text).empty() && (named || data_name)) {
    throw InputError({head.file}, "the file is empty");
  }
  if (data_name && head.text.find('\n') == std::string_view::npos) {
    throw InputError({head.file, 1}, "the file stops inside its first line: is it cut short?");
  }
  const auto digits = static_cast<std::size_t>(std::ranges::count_if(head.text, is_digit));
  if (named || !data_name || digits * 4 < head.text.size()) return pass_over(head.file, named);
  return [file = head.file](Findings& findings) {
    findings.remarks.warn("{}: passed over: it holds numbers, but in no known format", file);
  };
}

/// One input file, whose jobs any thread may take.
class SharedFile {
 public:
  /// Does jobs until none is left. False if one failed.
  bool work(const InputPath& input, const ReadOptions& options) {
    std::unique_lock lock(mutex_);
    while (!done_) {
      Outcome& outcome = outcomes_.emplace_back(Outcome{Findings(options)});
      try {
        stop_if_asked();
        const ReadJob job = next_job(input, options);
        lock.unlock();
        if (job) job(outcome.findings);
        lock.lock();
      } catch (...) {
        if (!lock.owns_lock()) lock.lock();
        outcome.failure = std::current_exception();
        done_ = true;
        return false;
      }
    }
    return true;
  }

  /// Throws the first failure.
  void move_into(Scan& scan) {
    for (Outcome& outcome : outcomes_) {
      if (outcome.failure) std::rethrow_exception(outcome.failure);
      scan.findings.push_back(std::move(outcome.findings));
    }
    scan.files.push_back(std::move(summary_));
  }

 private:
  struct Outcome {
    Findings findings;
    std::exception_ptr failure;
  };

  ReadJob next_job(const InputPath& input, const ReadOptions& options) {
    if (!queue_) queue_ = std::make_unique<JobQueue>(input, options);
    if (ReadJob job = queue_->next()) return job;
    summary_ = queue_->checksum();
    queue_.reset();
    done_ = true;
    return {};
  }

  std::mutex mutex_;
  std::unique_ptr<JobQueue> queue_;
  bool done_ = false;
  std::list<Outcome> outcomes_;  ///< In the order of the jobs.
  InputFile summary_;
};

}  // namespace

JobQueue::JobQueue(const InputPath& input, const ReadOptions& options)
    : input_(input), options_(options), unpacker_(input.path) {}

ReadJob JobQueue::next() {
  if (std::optional<TextBlock> block = blocks_ ? blocks_->next() : std::nullopt) {
    return [layout = layout_, rows = std::move(*block)](Findings& findings) {
      add_note(rows, findings);
      read_table_rows(*layout, {layout->source->file, rows.text, rows.first_line}, findings);
    };
  }
  blocks_.reset();
  while (const std::optional<Member> member = unpacker_.next()) {
    if (ReadJob job = begin(*member)) return job;
  }
  return {};
}

ReadJob JobQueue::begin(const Member& member) {
  const bool named = input_.named && !member.in_archive;
  if (is_sidecar(member.name) || (!named && is_litter(member.name))) return {};
  if (!named && is_paperwork(member.name)) return pass_over(member.name, named);
  if (may_have_layers(member.name, member.head)) return begin_layers(member, named);
  if (is_binary(member.head)) return pass_over(member.name, named);
  return begin_text(member, named);
}

ReadJob JobQueue::begin_layers(const Member& member, bool named) const {
  return [file = member.name, content = layer_file(input_.path, member),
          named](Findings& findings) mutable {
    bool any = false;
    for (const LayerText& layer : read_layers(
             std::move(content), findings.options.encoding.value_or(""), findings.remarks.notes)) {
      Findings of_layer(findings.options);
      if (!read_sheet({layer.name, layer.text}, of_layer)) {
        findings.remarks.notes.push_back(layer.name + ": passed over, not a station file");
        continue;
      }
      any = true;
      findings.append(std::move(of_layer));
    }
    if (!any) pass_over(file, named)(findings);
  };
}

ReadJob JobQueue::begin_text(const Member& member, bool named) {
  auto blocks =
      std::make_unique<TextBlocks>(member.name, member.bytes, encoding_of(member, options_));
  TextBlock block = *blocks->next();
  const Document head{member.name, std::string_view(block.text).substr(0, recognition_bytes)};
  if (const Format* format = find_format(head)) {
    while (const std::optional<TextBlock> more = blocks->next()) {
      block.text += more->text;
      if (block.text.size() > largest_document) {
        throw InputError({member.name}, fmt::format("is larger than the limit of {} MiB for {}",
                                                    largest_document >> 20, format->name));
      }
    }
    return [format, name = member.name, whole = std::move(block)](Findings& findings) {
      add_note(whole, findings);
      read_as(*format, {name, whole.text}, findings);
    };
  }
  Findings of_header(options_);
  add_note(block, of_header);
  std::optional<TableLayout> layout = find_table_layout({member.name, block.text}, of_header);
  if (!layout) return unknown_text(head, named);
  layout_ = std::make_shared<TableLayout>(std::move(*layout));
  blocks_ = std::move(blocks);
  return [shared = layout_, remarks = of_header.remarks,
          text = std::move(block.text)](Findings& findings) {
    findings.remarks = remarks;
    read_table_rows(*shared, {shared->source->file, text}, findings);
  };
}

Scan scan_files(const std::vector<InputPath>& inputs, const ReadOptions& options) {
  std::vector<SharedFile> files(inputs.size());
  std::atomic<std::size_t> failed = files.size();
  // The first round gives each thread files of its own. In the later ones they help with the rest.
  parallel_for(files.size() * thread_count(), [&](std::size_t turn) {
    const std::size_t file = turn % files.size();
    if (file < failed && !files[file].work(inputs[file], options)) failed = file;
  });
  Scan scan;
  for (SharedFile& file : files) file.move_into(scan);
  return scan;
}

}  // namespace sunmesh
