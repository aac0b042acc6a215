#pragma once

#include "causal/actor/runtime.hpp"
#include "causal/cluster/network.hpp"

#include <map>

namespace causal::detail {

/// Tells the neighbours, at each heartbeat with news, which actors are long
/// gone. Without that, a server would keep an entry for each short-lived actor
/// of its clients.
class graveyard_service final : public node_service {
public:
  /// Called once, before the network starts.
  void attach(runtime& home) { home_ = &home; }

  void on_up(link_id link, const node_card&) override { told_[link] = {}; }

  void on_down(link_id link, const std::string&) override { told_.erase(link); }

  void on_tick() override {
    auto gone = home_->long_gone().gone();
    byte_buffer letter;
    // A send may break a link, and so change the map.
    for (const auto& [link, last] : std::map{told_}) {
      if (last == gone || gone->spans().empty() || told_.count(link) == 0)
        continue;
      if (letter.empty())
        gone->write(letter);
      told_[link] = gone;
      home_->net()->send(link, topic::graveyard, letter);
    }
  }

  bool on_letter(link_id, byte_reader& letter) override {
    auto gone = actor_spans::read(letter, graveyard::max_spans);
    if (letter.done())
      home_->long_gone().add(gone);
    return letter.done();
  }

private:
  runtime* home_ = nullptr;
  std::map<link_id, std::shared_ptr<const actor_spans>> told_;
};

} // namespace causal::detail
