#include "trace/findings.hpp"

#include "trace/limits.hpp"
#include "trace/words.hpp"

#include <algorithm>

namespace causal::cli::trace {

std::string findings::name_of(place x) const {
  return printable(files_[x.file]) + ':' + std::to_string(x.line);
}

void findings::add_problem(place where, std::string text) {
  ++problem_count_;
  auto later = std::partition_point(
    problems_.begin(), problems_.end(), [where](const problem& x) {
      return std::pair{x.where.file, x.where.line}
             <= std::pair{where.file, where.line};
    });
  problems_.insert(later, {where, std::move(text)});
  if (problems_.size() > limits::listed_problems)
    problems_.pop_back();
}

void findings::add_note(file_id file, std::string_view text) {
  notes_.push_back(concat({printable(files_[file]), ": note: ", text}));
}

void findings::add_gap(place where, std::string text) {
  if (gaps_ == gap_is::problem)
    return add_problem(where, std::move(text));
  last_file_with_gap_ = where.file;
  if (++noted_gap_count_ <= limits::listed_gaps)
    notes_.push_back(concat({name_of(where), ": note: ", text}));
}

void findings::conclude_gaps() {
  if (noted_gap_count_ > 0)
    add_note(last_file_with_gap_,
             concat({"the events in ", counted(noted_gap_count_, "gap"),
                     " are left out, and so are their messages"}));
}

std::string line_tally::in_words(std::string_view noun) const {
  return concat({counted(count, noun),
                 count == 1 ? " (line " : " (the first on line ",
                 std::to_string(first), ")"});
}

} // namespace causal::cli::trace
