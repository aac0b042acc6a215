#include "soak/history.hpp"

#include "soak/lines.hpp"

namespace soak {

void history::add(const incarnation& by, const std::string& line) {
  std::istringstream in{line};
  std::string word;
  instant at;
  in >> word;
  read(in, at);
  auto goes_to = [&](auto& list) {
    if (word != std::decay_t<decltype(list[0])>::word)
      return false;
    list.push_back({{}, by, at});
    read(in, list.back());
    return !in.fail();
  };
  if (word == readiness::word)
    startups.at(by).end = at;
  else if (!(goes_to(usages) || goes_to(acts) || goes_to(receipts)
             || goes_to(cuts) || goes_to(jobs) || goes_to(endings)
             || goes_to(deliveries) || goes_to(views)))
    throw violation{by.name + ' ' + line};
}

std::string to_string(instant x) {
  return std::to_string(x.time_since_epoch().count());
}

} // namespace soak
