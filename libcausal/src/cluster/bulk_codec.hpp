#pragma once

// The record codec for the head of a bulk message, with two more kinds of
// field: a `byte_block` becomes an attachment, and a stamp goes through a
// stream, so that what several vectors share is written once.

#include "base/record_codec.hpp"
#include "cluster/bulk_message.hpp"
#include "envelope/stamp_stream.hpp"

namespace causal::detail {

template <class Format>
class bulk_writer : public record_writer<Format> {
public:
  bulk_writer(bulk_builder& message, stamp_writer& stamps)
    : record_writer<Format>{message.head},
      message_(&message),
      stamps_(&stamps) {}

  using record_writer<Format>::put;

  void put(const byte_block& x) { message_->attach(x); }

  void put(const stamp& x) {
    put(!x.empty());
    if (!x.empty())
      stamps_->write({x, nullptr, {}, {}}, this->out);
  }

private:
  bulk_builder* message_;
  stamp_writer* stamps_;
};

template <class Format>
class bulk_reader : public record_reader<Format> {
public:
  bulk_reader(bulk_parser& message, stamp_reader& stamps)
    : record_reader<Format>{message.head},
      message_(&message),
      stamps_(&stamps) {}

  using record_reader<Format>::get;

  void get(byte_block& x) { x = message_->next_attachment(); }

  void get(stamp& x) {
    envelope env;
    if (this->in.flag() && !stamps_->read(this->in, env).empty())
      this->in.fail();
    x = std::move(env.sent);
  }

private:
  bulk_parser* message_;
  stamp_reader* stamps_;
};

struct plain_bulk_writer : bulk_writer<plain_bulk_writer> {
  using bulk_writer::bulk_writer;
};

struct plain_bulk_reader : bulk_reader<plain_bulk_reader> {
  using bulk_reader::bulk_reader;
};

} // namespace causal::detail
