#pragma once

#include "trace/execution.hpp"

namespace causal::cli::trace {

struct problem {
  place where;
  std::string text;
};

/// What reading has to say about the files. A problem is a flaw in the clocks.
/// A note tells what the result leaves out.
class findings {
public:
  /// How to report that a host's event numbers skip some events.
  enum class gap_is : uint8_t { problem, note };

  explicit findings(gap_is gaps = gap_is::problem) : gaps_(gaps) {}

  file_id add_file(std::string name) { return files_.add(std::move(name)); }

  const std::string& name_of(file_id x) const { return files_[x]; }

  /// Such as "a.log:12", and printable.
  std::string name_of(place x) const;

  void add_problem(place where, std::string text);

  void add_note(file_id file, std::string_view text);

  void add_gap(place where, std::string text);

  /// Sums up the gaps that have been taken as notes. Call once, after reading.
  void conclude_gaps();

  size_t noted_gap_count() const noexcept { return noted_gap_count_; }

  /// Counts also those that are not listed.
  size_t problem_count() const noexcept { return problem_count_; }

  /// The first `limits::listed_problems`, by file and line.
  const std::vector<problem>& problems() const noexcept { return problems_; }

  const std::vector<std::string>& notes() const noexcept { return notes_; }

private:
  gap_is gaps_;
  size_t noted_gap_count_ = 0;
  file_id last_file_with_gap_{};
  id_vector<file_id, std::string> files_;
  std::vector<problem> problems_;
  size_t problem_count_ = 0;
  std::vector<std::string> notes_;
};

/// Counts things of one sort, for a note that names the first.
struct line_tally {
  void add(line_number line) noexcept {
    if (count++ == 0)
      first = line;
  }

  /// Such as "3 lines (the first on line 7)".
  std::string in_words(std::string_view noun) const;

  size_t count = 0;
  line_number first = 0;
};

} // namespace causal::cli::trace
