#include "causal/detail/compat/saved_state.hpp"

#include <cxxabi.h>

#include <cstdlib>
#include <memory>

namespace causal::detail {

bool side_table_reader::next(caf::strong_actor_ptr& x) {
  if (handles_read_ == source_->handles.size())
    return false;
  x = caf::actor_cast<caf::strong_actor_ptr>(source_->handles[handles_read_++]);
  return true;
}

bool side_table_reader::next(caf::message& x) {
  if (messages_read_ == source_->messages.size())
    return false;
  x = source_->messages[messages_read_++];
  return true;
}

std::string side_table_reader::mismatch(size_t bytes_left,
                                        const shape_hash* shape) const {
  if (bytes_left > 0 || handles_read_ < source_->handles.size()
      || messages_read_ < source_->messages.size())
    return "part of it is left over";
  if (shape != nullptr && source_->shape != 0
      && shape->value() != source_->shape)
    return "its fields are not those that were written";
  return {};
}

void add_handle(saved_state& out, const caf::strong_actor_ptr& x) {
  out.handles.push_back(caf::actor_cast<caf::actor_addr>(x));
  out.places.push_back(actor_location::of(x.get()));
}

std::string readable_name(const std::type_info& type) {
  std::unique_ptr<char, void (*)(void*)> name{
    abi::__cxa_demangle(type.name(), nullptr, nullptr, nullptr), std::free};
  return name ? name.get() : type.name();
}

} // namespace causal::detail
