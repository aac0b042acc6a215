#include "trace/json.hpp"

#include "base/json_string.hpp"

#include <nlohmann/json.hpp>
#include <utility>

namespace causal::cli::trace {

namespace {

using type = json_field::type;

/// Takes nlohmann's SAX events. Building a tree for each line would take most
/// of the time of a check.
class field_lister {
public:
  explicit field_lister(std::vector<json_field>& fields) : fields_(fields) {}

  bool key(const std::string& x) {
    is_awaited_ = depth_ <= 2;
    if (is_awaited_)
      fields_.push_back({x, depth_ == 2});
    return true;
  }

  bool start_object(size_t) {
    value(type::object);
    ++depth_;
    return true;
  }

  bool start_array(size_t) { return value(type::other) && ++depth_ > 0; }
  bool end_object() { return depth_-- > 0; }
  bool end_array() { return depth_-- > 0; }
  bool null() { return value(type::other); }
  bool boolean(bool x) { return value(type::truth, x ? 1 : 0); }
  bool number_unsigned(uint64_t x) { return value(type::count, x); }
  bool number_integer(int64_t) { return value(type::other); }
  bool number_float(double, const std::string&) { return value(type::other); }
  bool binary(const nlohmann::json::binary_t&) { return value(type::other); }
  bool string(const std::string& x) { return value(type::text, 0, x); }

  static bool parse_error(size_t, const std::string&, const std::exception&) {
    return false;
  }

private:
  bool value(type holds, uint64_t count = 0, std::string_view text = {}) {
    if (std::exchange(is_awaited_, false)) {
      fields_.back().holds = holds;
      fields_.back().count = count;
      fields_.back().text = text;
    }
    return depth_ > 0;
  }

  std::vector<json_field>& fields_;
  size_t depth_ = 0;
  /// Whether the next value is that of the last field.
  bool is_awaited_ = false;
};

} // namespace

bool read_object(std::string_view text, std::vector<json_field>& fields) {
  fields.clear();
  field_lister lister{fields};
  return nlohmann::json::sax_parse(text.begin(), text.end(), &lister);
}

std::string as_json(std::string_view text) {
  detail::json_string_options options;
  options.is_for_html = true;
  std::string result;
  detail::append_json_string(result, text, options);
  return result;
}

} // namespace causal::cli::trace
