#include "trace/pattern.hpp"

#include "trace/trouble.hpp"
#include "trace/words.hpp"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include <algorithm>
#include <array>

namespace causal::cli::trace {

namespace {

// In units of one byte scanned.
constexpr int64_t full_allowance = 500'000'000;
constexpr int64_t allowance_per_byte = 1000;
constexpr int64_t step_cost = 8;

constexpr size_t max_stack_bytes = size_t{64} << 20U;

constexpr uint32_t like_javascript = PCRE2_MULTILINE | PCRE2_ALT_BSUX
                                     | PCRE2_ALLOW_EMPTY_CLASS
                                     | PCRE2_MATCH_UNSET_BACKREF;
/// Unlike in JavaScript, `\w` takes the letters of all scripts.
constexpr uint32_t unicode = PCRE2_UTF | PCRE2_UCP | PCRE2_NEVER_BACKSLASH_C;

template <class T>
using owned = std::unique_ptr<T, void (*)(T*)>;

PCRE2_SPTR bytes_of(const char* text) noexcept {
  return reinterpret_cast<PCRE2_SPTR>(text);
}

owned<pcre2_code> compile(std::string_view source, std::string_view role) {
  int error = 0;
  size_t offset = 0;
  auto* code = pcre2_compile(bytes_of(source.data()), source.size(),
                             like_javascript | unicode | PCRE2_AUTO_CALLOUT,
                             &error, &offset, nullptr);
  if (code == nullptr) {
    std::array<PCRE2_UCHAR, 256> reason{};
    pcre2_get_error_message(error, reason.data(), reason.size());
    throw trouble{concat({role, " is not a regular expression: ",
                          reinterpret_cast<const char*>(reason.data()),
                          ", after ", in_quotes(source.substr(0, offset))})};
  }
  // Where this fails, PCRE2 interprets the pattern.
  pcre2_jit_compile(code, PCRE2_JIT_COMPLETE);
  return {code, pcre2_code_free};
}

} // namespace

struct pattern::engine {
  explicit engine(owned<pcre2_code> compiled) : code(std::move(compiled)) {
    if (!data || !context)
      throw std::bad_alloc{};
    pcre2_jit_stack_assign(context.get(), nullptr, stack.get());
    pcre2_set_heap_limit(context.get(), max_stack_bytes >> 10U);
    pcre2_set_match_limit(context.get(), UINT32_MAX);
    pcre2_set_callout(context.get(), on_step, this);
  }

  static int on_step(pcre2_callout_block* step, void* data) {
    auto& self = *static_cast<engine*>(data);
    self.move_on(step->start_match);
    auto [from, to] = std::minmax(self.cursor, step->current_position);
    self.allowance -= step_cost + static_cast<int64_t>(to - from);
    self.cursor = step->current_position;
    return self.allowance < 0 ? PCRE2_ERROR_CALLOUT : 0;
  }

  void move_on(size_t offset) noexcept {
    if (offset <= start)
      return;
    auto earned = allowance_per_byte * static_cast<int64_t>(offset - start);
    allowance = std::min(allowance + earned, full_allowance);
    start = cursor = offset;
  }

  owned<pcre2_code> code;
  owned<pcre2_match_data> data{
    pcre2_match_data_create_from_pattern(code.get(), nullptr),
    pcre2_match_data_free};
  owned<pcre2_match_context> context{pcre2_match_context_create(nullptr),
                                     pcre2_match_context_free};
  owned<pcre2_jit_stack> stack{
    pcre2_jit_stack_create(32768, max_stack_bytes, nullptr),
    pcre2_jit_stack_free};
  std::string_view subject;
  size_t start = 0;
  size_t cursor = 0;
  int64_t allowance = full_allowance;
};

pattern::pattern(std::string_view source, std::string_view role)
  : engine_(std::make_unique<engine>(compile(source, role))) {}

pattern::~pattern() = default;

std::optional<pattern::group_id> pattern::group(const char* name) const {
  auto number
    = pcre2_substring_number_from_name(engine_->code.get(), bytes_of(name));
  if (number < 0)
    return std::nullopt;
  return static_cast<group_id>(number);
}

pattern::outcome pattern::find(std::string_view subject, size_t from) {
  auto& self = *engine_;
  self.subject = subject;
  self.start = self.cursor = from;
  if (from >= subject.size())
    return outcome::none;
  auto result = pcre2_match(
    self.code.get(), bytes_of(subject.data()), subject.size(), from,
    PCRE2_NOTEMPTY | PCRE2_NO_UTF_CHECK, self.data.get(), self.context.get());
  if (result < 0)
    return result == PCRE2_ERROR_NOMATCH ? outcome::none : outcome::runaway;
  self.move_on(pcre2_get_ovector_pointer(self.data.get())[1]);
  return outcome::match;
}

std::string_view pattern::operator[](group_id x) const noexcept {
  const auto* span = pcre2_get_ovector_pointer(engine_->data.get())
                     + 2 * static_cast<size_t>(x);
  if (span[0] == PCRE2_UNSET)
    return {};
  return engine_->subject.substr(span[0], span[1] - span[0]);
}

const char* pattern::position() const noexcept {
  return engine_->subject.data() + engine_->start;
}

} // namespace causal::cli::trace
