#include "compat/v1/recording_serializer.hpp"

#include <caf/all.hpp>

namespace causal::detail {

namespace {

using aspect = type_label::aspect;

/// Reads what CAF prints for a duration or a time point, as nanoseconds.
std::optional<double> parse_time(std::string_view text) {
  if (text.find_first_of("-0123456789") != 0)
    return std::nullopt;
  constexpr std::pair<std::string_view, double> units[]
    = {{"ns", 1},  {"us", 1e3},   {"ms", 1e6},
       {"s", 1e9}, {"min", 6e10}, {"h", 3.6e12}};
  auto end = std::min(text.find_first_not_of("-.0123456789"), text.size());
  for (auto [suffix, length] : units)
    if (double count = 0; text.substr(end) == suffix
                          && !caf::detail::parse(text.substr(0, end), count))
      return count * length;
  caf::chrono::datetime time;
  if (text.find('T') == std::string_view::npos
      || caf::detail::parse(text, time))
    return std::nullopt;
  auto fraction = std::exchange(time.nanosecond, 0);
  auto seconds = time.to_local_time<std::chrono::seconds>().time_since_epoch();
  return static_cast<double>(seconds.count()) * 1e9 + fraction;
}

/// The category of an error is the type ID of its enum.
std::string name_of_error(caf::type_id_t category, uint8_t code) {
  const auto* meta = caf::detail::global_meta_object_or_null(category);
  if (meta == nullptr || meta->simple_size != sizeof code)
    return "an error of no known type";
  std::string name;
  meta->stringify(name, &code);
  return std::string{unqualified(meta->type_name)}.append("::").append(
    unqualified(name));
}

} // namespace

recording_serializer::recording_serializer(bool has_second_pass)
  : recorder(has_second_pass) {
  recorder.parse_time = parse_time;
}

void recording_serializer::try_second_pass(const std::function<bool()>& pass) {
  has_human_readable_format_ = true;
  scopes_.clear();
  handle_depth_ = 0;
  recorder.begin_second_pass();
  try {
    pass();
  } catch (...) {
    // The recorder drops the names of the parts that were not seen in full.
    scopes_.clear();
  }
}

void recording_serializer::note_type(std::string_view name) {
  if (std::exchange(lacks_type_, false))
    recorder.label(aspect::name, 0, unqualified(name));
  recorder.note_type(name);
}

bool recording_serializer::opaque(type_kind kind) {
  lacks_type_ = false;
  if (handle_depth_ == 0)
    recorder.leaf(kind);
  return true;
}

bool recording_serializer::begin(type_kind kind, std::string_view name) {
  lacks_type_ = false;
  if (handle_depth_ > 0 || is_in(scope::role::message_frame))
    return false;
  scopes_.push_back({scope::role::plain, recorder.depth()});
  recorder.open(kind, name);
  return true;
}

bool recording_serializer::end() {
  lacks_type_ = false;
  if (handle_depth_ > 0 || scopes_.empty())
    return true;
  auto& innermost = scopes_.back();
  if (innermost.is != scope::role::plain) {
    innermost.is = scope::role::message_frame;
    return true;
  }
  while (recorder.depth() > innermost.depth)
    recorder.close();
  scopes_.pop_back();
  return true;
}

bool recording_serializer::begin_object(caf::type_id_t type,
                                        std::string_view name) {
  if (handle_depth_ > 0 || type == caf::type_id_v<caf::strong_actor_ptr>) {
    opaque(type_kind::handle);
    ++handle_depth_;
  } else if (type == caf::type_id_v<caf::message>) {
    if (begin(type_kind::message))
      scopes_.back().is = scope::role::message_frame;
  } else {
    is_in_error_ = is_in_error_ || type == caf::type_id_v<caf::error>;
    if (!name.empty() && name != "anonymous")
      recorder.note_type(name);
    begin(type_kind::object);
  }
  return true;
}

bool recording_serializer::end_object() {
  is_in_error_ = false;
  if (handle_depth_ > 0) {
    --handle_depth_;
    return true;
  }
  if (!scopes_.empty())
    scopes_.back().is = scope::role::plain;
  return end();
}

bool recording_serializer::begin_field(std::string_view name) {
  begin(type_kind::field, name);
  return true;
}

bool recording_serializer::begin_field(std::string_view name, bool) {
  if (begin(type_kind::field, name))
    recorder.open(type_kind::optional);
  return true;
}

bool recording_serializer::begin_field(std::string_view name, types all,
                                       size_t index) {
  if (begin(type_kind::field, name))
    begin_variant(all, index);
  return true;
}

bool recording_serializer::begin_field(std::string_view name, bool is_present,
                                       types all, size_t index) {
  if (!begin(type_kind::field, name))
    return true;
  recorder.open(type_kind::optional);
  if (is_present)
    begin_variant(all, index);
  return true;
}

void recording_serializer::begin_variant(types all, size_t index) {
  recorder.open(type_kind::variant);
  if (index >= all.size())
    return;
  // The alternatives need type IDs, but nobody has to register those.
  auto type = caf::query_type_name(all[index]);
  recorder.open_alternative(index, type);
  lacks_type_ = type.empty();
}

bool recording_serializer::begin_tuple(size_t size) {
  if (handle_depth_ == 0 && is_in(scope::role::message_frame))
    scopes_.back().is = scope::role::message_elements;
  else
    begin(type_kind::tuple, std::to_string(size));
  return true;
}

bool recording_serializer::begin_sequence(size_t) {
  // In a human-readable format, a message is a list of its elements.
  begin(recorder.expected() == type_kind::message ? type_kind::message
                                                  : type_kind::list);
  return true;
}

bool recording_serializer::value(uint8_t x) {
  error_code_ = x;
  return take(x);
}

bool recording_serializer::value(uint16_t x) {
  if (handle_depth_ == 0 && is_in(scope::role::message_frame)) {
    recorder.label(aspect::name, x, caf::query_type_name(x));
    return true;
  }
  take(x);
  if (std::exchange(is_in_error_, false) && !recorder.is_second_pass())
    recorder.label(aspect::name, x * 256 + error_code_,
                   name_of_error(x, error_code_));
  return true;
}

} // namespace causal::detail
