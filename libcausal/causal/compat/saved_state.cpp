#include "causal/compat/saved_state.hpp"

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

std::string readable_name(const std::type_info& type) {
  std::unique_ptr<char, void (*)(void*)> name{
    abi::__cxa_demangle(type.name(), nullptr, nullptr, nullptr), std::free};
  return name ? name.get() : type.name();
}

} // namespace causal::detail
