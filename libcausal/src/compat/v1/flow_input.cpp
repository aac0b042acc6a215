// CAF's buffer and its subscription are templates, whose layout does not depend
// on the type of the items. So one instance shows where the members of all are.

#include "compat/v1/flow_input.hpp"

#include "causal/detail/compat/saved_state.hpp"

#include <caf/async/spsc_buffer.hpp>
#include <caf/flow/op/from_resource.hpp>
#include <caf/scheduled_actor.hpp>

#include <cstring>
#include <stdexcept>

namespace causal::detail {

namespace backdoor {

using flow_buffer = caf::async::spsc_buffer<int32_t>;
using flow_reader = caf::flow::op::from_resource_sub<flow_buffer>;

/// Where a `T` is, from the start of an object.
template <class T>
struct member_offset {
  member_offset(const void* object, const T& member) noexcept
    : bytes(reinterpret_cast<const char*>(&member)
            - static_cast<const char*>(object)) {}

  T& in(void* object) const noexcept {
    return *reinterpret_cast<T*>(static_cast<char*>(object) + bytes);
  }

  ptrdiff_t bytes;
};

struct flow_layout {
  member_offset<flow_reader::buffer_ptr> buffer;
  member_offset<std::mutex> mutex;
  member_offset<uint32_t> min_demand;
  member_offset<uint32_t> demand;
  member_offset<caf::async::consumer_ptr> consumer;
  member_offset<caf::async::producer_ptr> producer;
};

/// An explicit instantiation may name private members. This one then defines
/// the function below, or fails to compile if CAF has changed.
template <auto Buffer, auto... Members>
struct flow_key {
  friend flow_layout measure(flow_reader& reader) { return layout_of(reader); }

  /// GCC 12 cannot expand the pack inside the friend.
  static flow_layout layout_of(flow_reader& reader) {
    auto& buffer = *(reader.*Buffer);
    const caf::ref_counted* start = &buffer;
    return {{&reader, reader.*Buffer}, {start, buffer.*Members}...};
  }
};

flow_layout measure(flow_reader& reader);

template struct flow_key<&flow_reader::buf_, &flow_buffer::mtx_,
                         &flow_buffer::min_pull_size_, &flow_buffer::demand_,
                         &flow_buffer::consumer_, &flow_buffer::producer_>;

} // namespace backdoor

namespace {

/// The first call needs an actor.
const backdoor::flow_layout& layout(caf::scheduled_actor* self = nullptr) {
  static const auto result
    = backdoor::measure(*caf::make_counted<backdoor::flow_reader>(
      self, caf::make_counted<backdoor::flow_buffer>(2U, 1U),
      caf::flow::observer<int32_t>{}));
  return result;
}

} // namespace

std::optional<flow_input> flow_input::of(caf::scheduled_actor& self,
                                         const caf::disposable& watched) {
  auto* consumer = dynamic_cast<caf::async::consumer*>(watched.ptr());
  if (consumer == nullptr
      || readable_name(typeid(*consumer))
             .rfind("caf::flow::op::from_resource_sub<", 0)
           != 0)
    return std::nullopt;
  const auto& where = layout(&self);
  // The buffer's first base class is the one that counts references.
  void* buffer = nullptr;
  std::memcpy(&buffer,
              static_cast<char*>(dynamic_cast<void*>(consumer))
                + where.buffer.bytes,
              sizeof buffer);
  // The subscription may have released a closed, empty buffer already.
  if (buffer == nullptr)
    return std::nullopt;
  if (where.consumer.in(buffer) != consumer)
    throw std::logic_error{
      "libcausal does not know the layout of this CAF's flow buffers"};
  flow_input result{static_cast<caf::ref_counted*>(buffer)};
  result.min_demand_ = where.min_demand.in(buffer);
  return result;
}

void flow_input::withhold_demand() const {
  const auto& where = layout();
  if (std::unique_lock lock{where.mutex.in(buffer_.get()), std::try_to_lock})
    where.min_demand.in(buffer_.get()) = UINT32_MAX;
}

void flow_input::release_demand() const {
  const auto& where = layout();
  std::lock_guard lock{where.mutex.in(buffer_.get())};
  where.min_demand.in(buffer_.get()) = min_demand_;
  auto& demand = where.demand.in(buffer_.get());
  if (const auto& producer = where.producer.in(buffer_.get());
      producer && demand > 0 && demand >= min_demand_)
    producer->on_consumer_demand(std::exchange(demand, 0));
}

} // namespace causal::detail
