// This line shows an inspector only the numbers and strings of a message, and
// not where a field or an element of a list ends. So a message is described by
// reading its bytes, which gives the same order each time, even for a hash map.
// The names of enumerators come from CAF's rendering of what has been read.

#include "compat/message_describer.hpp"

#include "compat/type_recorder.hpp"
#include "compat/v0/binary_wrapper.hpp"

#include <caf/all.hpp>

#include <cctype>

namespace causal::detail {

namespace {

/// Later values only add to a hash.
constexpr size_t max_listed_values = 64;

/// Records the kind of each value that is read.
struct kind_observer {
  template <class T>
  void add() {
    add(kind_of<T>());
  }

  void add(type_kind kind) {
    if (recorder.leaves() < max_listed_values)
      recorder.leaf(kind);
    else
      recorder.add_to_rest(kind);
  }

  type_recorder recorder;
};

class tracing_reader final
  : public binary_wrapper<caf::deserializer, caf::binary_deserializer,
                          kind_observer> {
public:
  tracing_reader(caf::actor_system& sys, const state_bytes& bytes)
    : binary_wrapper(sys, bytes) {
    recorder().open(type_kind::object);
  }

  caf::error begin_sequence(size_t& size) override {
    observer_.add(type_kind::list);
    return binary_wrapper::begin_sequence(size);
  }

  caf::error apply_raw(size_t size, void* data) override {
    observer_.add(type_kind::bytes);
    return binary_wrapper::apply_raw(size, data);
  }

  type_recorder& recorder() noexcept { return observer_.recorder; }
};

/// Tells whether `x` may be an enumerator or a duration. A number, an address,
/// a date or a sentence with numbers in it is neither.
bool is_name(std::string_view x) {
  constexpr auto none = std::string_view::npos;
  if (x.empty())
    return false;
  if (std::isalpha(static_cast<unsigned char>(x[0])) != 0 || x[0] == '_')
    return x.find_first_of("@./") == none && x.find("0x") == none
           && (x.find(' ') == none || x.find_first_of("0123456789") == none);
  auto unit = x.substr(std::min(x.find_first_not_of("-0123456789"), x.size()));
  return unit == "ns" || unit == "us" || unit == "ms" || unit == "s"
         || unit == "min" || unit == "h" || unit == "d";
}

/// Lists the values in a rendering that are not strings. One that is no name is
/// empty. The names of types and fields are no values.
std::vector<std::string> words_in(std::string_view text) {
  std::vector<std::string> result;
  while (!text.empty()) {
    text.remove_prefix(std::min(text.find_first_not_of(" *"), text.size()));
    auto end = std::min(text.find_first_of("\"()[]{},="), text.size());
    auto word = text.substr(0, end);
    auto next = end < text.size() ? text[end++] : ',';
    auto is_label
      = next == '(' || (next == '=' && word.rfind(' ') + 1 != word.size());
    word = word.substr(0, word.find_last_not_of(' ') + 1);
    if (!word.empty() && !is_label)
      result.emplace_back(is_name(word) ? word : std::string_view{});
    if (next == '"') {
      while (end < text.size() && text[end] != '"')
        end += text[end] == '\\' ? 2U : 1U;
      ++end;
    }
    text.remove_prefix(std::min(end, text.size()));
  }
  return result;
}

} // namespace

std::string describe_message(caf::actor_system& sys, const caf::message&,
                             std::string_view bytes,
                             const std::vector<handle_span>& handles) {
  auto scrubbed = to_state_bytes(with_null_handles(sys, bytes, handles));
  tracing_reader source{sys, scrubbed};
  caf::message x;
  auto failure = x.load(source);
  for (size_t i = 0; !failure && i < x.size(); ++i)
    if (auto type = x.type(i).first;
        type == 0 || type == caf::type_nr<caf::message>::value)
      source.recorder().add_rendering(i, words_in(x.stringify(i)));
  return encode(source.recorder().finish());
}

// Writing a hash map anew changes its order, and so its description. So it is
// described anew, unless the two nodes disagree on the same bytes. Then the
// sender's description is kept.
std::string carry_description(caf::actor_system& sys, const caf::message& x,
                              std::string_view bytes,
                              const std::vector<handle_span>& handles,
                              std::string received) {
  state_bytes anew;
  std::vector<handle_span> spans;
  if (received != describe_message(sys, x, bytes, handles)
      || !write_message(sys, x, anew, spans, [](caf::actor_id) {}).empty())
    return received;
  return describe_message(sys, x, view_of(anew), spans);
}

reading trace_message(caf::actor_system& sys, std::string_view bytes,
                      const std::vector<handle_span>& handles) {
  auto scrubbed = to_state_bytes(with_null_handles(sys, bytes, handles));
  tracing_reader source{sys, scrubbed};
  auto has_failed = static_cast<bool>(caf::message{}.load(source));
  return source.recorder().finish_reading(has_failed);
}

} // namespace causal::detail
