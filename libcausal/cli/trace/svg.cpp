#include "trace/svg.hpp"

#include "trace/assets.hpp"
#include "trace/limits.hpp"
#include "trace/utf8.hpp"
#include "trace/words.hpp"

#include <algorithm>
#include <map>

namespace causal::cli::trace {

namespace {

using pixels = int;

constexpr pixels margin = 16;
constexpr pixels column_pitch = 32;
constexpr pixels lane_pitch = 44;
constexpr pixels heading_height = 26;
constexpr pixels caption_height = 22;
constexpr pixels band_gap = 8;
constexpr pixels legend_height = 34;
constexpr pixels note_height = 16;
constexpr pixels min_width = 640;
/// Generous widths of a character, since the font is not known.
constexpr pixels name_advance = 8;
constexpr pixels caption_advance = 7;
constexpr pixels label_advance = 6;
constexpr size_t max_name_width = 28;
constexpr size_t max_label_width = 24;
constexpr size_t max_flag_width = 48;
constexpr size_t max_note_width = 240;

pixels extent_of(std::string_view text, pixels advance) {
  return static_cast<pixels>(width_of(text)) * advance;
}

std::string set(std::string_view name, std::string_view value) {
  return concat({" ", name, "=\"", value, "\""});
}

std::string set(std::string_view name, pixels value) {
  return set(name, std::to_string(value));
}

std::string point(pixels x, pixels y) {
  return concat({" ", std::to_string(x), ",", std::to_string(y)});
}

std::vector<std::string> footer_of(const std::vector<std::string>& notes) {
  std::vector<std::string> result;
  for (size_t i = 0; i < std::min(notes.size(), limits::drawn_notes); ++i)
    result.push_back(shortened(notes[i], max_note_width));
  if (result.size() < notes.size())
    result.push_back("and "
                     + counted(notes.size() - result.size(), "more note"));
  return result;
}

class painter {
public:
  explicit painter(const diagram& plan)
    : plan_(plan), run_(plan.run), lane_y_(run_.hosts.size()) {
    auto y = margin + (plan.cuts.empty() ? 0 : caption_height);
    top_ = y;
    auto open_band = [&](node_id node) {
      if (bands_.count(node) > 0)
        return;
      y += bands_.empty() ? 0 : band_gap;
      bands_[node].top = y;
      y += run_.is_trace ? heading_height : band_gap;
      bands_[node].bottom = y;
    };
    for (auto x : plan.lanes) {
      open_band(run_.hosts[x].node);
      lane_y_[x] = y + lane_pitch / 2;
      bands_[run_.hosts[x].node].bottom = y += lane_pitch;
      left_ = std::max(left_, 3 * margin + extent_of(name(x), name_advance));
    }
    width_ = std::max(min_width, x_of(plan.width) + 2 * margin);
    for (const auto& x : plan.flags) {
      open_band(x.node);
      width_ = std::max(width_, caption_x(x) + margin
                                  + extent_of(caption(x), caption_advance));
    }
    bottom_ = y;
  }

  std::string paint(const std::vector<std::string>& notes,
                    std::string_view title) && {
    auto footer = footer_of(notes);
    auto footer_top = bottom_ + legend_height;
    auto height = footer_top + static_cast<pixels>(footer.size()) * note_height
                  + margin / 2;
    for (const auto& x : footer)
      width_ = std::max(width_, 3 * margin + extent_of(x, label_advance));
    add({R"(<svg xmlns="http://www.w3.org/2000/svg" role="img")",
         set("width", width_), set("height", height),
         set("viewBox", concat({"0 0 ", std::to_string(width_), " ",
                                std::to_string(height)})),
         "><title>", as_markup(title), "</title>\n", assets::svg_definitions});
    paint_lanes();
    paint_cuts();
    paint_arrows();
    paint_flags();
    for (auto x : plan_.events)
      paint_event(x);
    paint_legend();
    for (const auto& x : footer)
      add_text("legend", margin + 10, (footer_top += note_height) - 4, x);
    add({"</svg>"});
    return std::move(out_);
  }

private:
  struct band {
    pixels top = 0;
    pixels bottom = 0;
  };

  std::string name(host_id x) const {
    return shortened(printable(run_.hosts[x].name), max_name_width);
  }

  static std::string caption(const diagram::flag& x) {
    return shortened(printable(x.text), max_flag_width);
  }

  pixels caption_x(const diagram::flag& x) const {
    return std::max(x_after(x.after) + 10,
                    2 * margin + extent_of(heading(x.node), name_advance));
  }

  pixels x_of(column x) const { return left_ + (x + 1) * column_pitch; }

  pixels x_of(event_id x) const { return x_of(plan_.columns[x]); }

  pixels x_after(column x) const { return x_of(x) + column_pitch / 2; }

  pixels y_of(event_id x) const { return lane_y_[run_.events[x].host]; }

  void add(std::initializer_list<std::string_view> parts) {
    out_ += concat(parts) + '\n';
    check_output_bytes(out_.size());
  }

  void add_text(std::string_view style, pixels x, pixels y,
                std::string_view text) {
    add({"<text", set("class", style), set("x", x), set("y", y), ">",
         as_markup(text), "</text>"});
  }

  void add_path(std::string_view style, std::string_view steps) {
    add({"<path", set("class", style), set("d", steps), "/>"});
  }

  void add_dot(std::string_view style, pixels x, pixels y,
               std::string_view tip) {
    add({"<circle", set("class", style), set("cx", x), set("cy", y),
         R"( r="4.5"><title>)", as_markup(tip), "</title></circle>"});
  }

  void paint_lanes() {
    for (const auto& [node, area] : bands_) {
      add({R"(<rect class="band" rx="8")", set("x", margin), set("y", area.top),
           set("width", width_ - 2 * margin),
           set("height", area.bottom - area.top), "/>"});
      if (run_.is_trace)
        add_text("node", margin + 10, area.top + 18, heading(node));
    }
    for (auto x : plan_.lanes) {
      const auto& all = run_.hosts[x].events;
      auto y = lane_y_[x];
      auto has_ended = run_.events[all.back()].kind == event_kind::exit;
      add_text("actor", left_ - 10, y + 4, name(x));
      add_path("guide", "M" + point(left_, y) + point(x_of(plan_.width), y));
      add_path("life",
               "M" + point(run_.is_trace ? x_of(all.front()) : left_, y)
                 + point(has_ended ? x_of(all.back()) : x_of(plan_.width), y));
    }
  }

  std::string heading(node_id x) const {
    return shortened(printable(run_.nodes[x]), max_name_width);
  }

  void paint_cuts() {
    pixels free_from = 0;
    for (const auto& cut : plan_.cuts) {
      auto first = x_after(cut.stops.front().after);
      auto steps = "M" + point(first, top_ - 4);
      for (auto [host, after] : cut.stops)
        steps += point(x_after(after), lane_y_[host] - lane_pitch / 5)
                 + point(x_after(after), lane_y_[host] + lane_pitch / 5);
      add_path("cut", steps + "v" + std::to_string(lane_pitch / 4));
      auto extent = extent_of(cut.caption, caption_advance);
      if (auto x = std::min(first - 4, width_ - margin - extent);
          x >= free_from) {
        add_text("caption", x, top_ - 10, cut.caption);
        free_from = x + extent + margin;
      }
    }
  }

  void paint_arrows() {
    id_vector<link_id, bool> is_crossing(run_.links.size());
    for (const auto& cut : plan_.cuts)
      for (auto id : cut.crossing)
        is_crossing[id] = true;
    for (auto id : plan_.arrows) {
      auto [cause, effect, kind] = run_.links[id];
      auto y = y_of(cause);
      auto bend = y == y_of(effect)
                    ? "Q"
                        + point((x_of(cause) + x_of(effect)) / 2,
                                y + lane_pitch * 3 / 4)
                    : "";
      auto is_whole = plan_.shows(cause) && plan_.shows(effect);
      add_path(concat({"arrow ", is_crossing[id] ? "flight" : name_of(kind),
                       is_whole ? "" : " partial"}),
               "M" + point(x_of(cause), y) + bend
                 + point(x_of(effect), y_of(effect)));
    }
  }

  /// Paints from the right, so that of two overlapping captions the later
  /// shows.
  void paint_flags() {
    std::map<node_id, pixels> taken_from;
    for (auto flag = plan_.flags.rbegin(); flag != plan_.flags.rend(); ++flag) {
      auto x = x_after(flag->after);
      auto area = bands_[flag->node];
      add_path("pole", "M" + point(x, area.top + 13) + point(x, area.bottom));
      add({R"(<path class="flag")",
           set("d", "M" + point(x, area.top + 7) + "l6,6 -6,6 -6,-6z"),
           "><title>", as_markup(flag->text), "</title></path>"});
      auto& end = taken_from.try_emplace(flag->node, width_).first->second;
      if (auto room = (end - caption_x(*flag)) / caption_advance; room > 3)
        add_text("leader", caption_x(*flag), area.top + 17,
                 shortened(caption(*flag), static_cast<size_t>(room)));
      end = x - margin / 2;
    }
  }

  /// Only some events get a caption. The others are explained by their arrows.
  void paint_event(event_id x) {
    const auto& it = run_.events[x];
    add_dot(concat({"dot ", name_of(it.kind)}), x_of(x), y_of(x),
            concat({run_.name(x), " ", run_.describe(x)}));
    if (it.kind != event_kind::local && it.kind != event_kind::logged)
      return;
    auto next = run_.next(x);
    auto end = next ? x_of(*next) : width_ - margin;
    auto room = static_cast<size_t>((end - x_of(x)) / label_advance);
    if (room >= std::min(width_of(it.label), max_label_width / 3))
      add_text("label", x_of(x) - 4, y_of(x) - 9,
               shortened(printable(it.label), std::min(room, max_label_width)));
  }

  void paint_legend() {
    auto x = margin + 10;
    auto y = bottom_ + legend_height * 2 / 3;
    auto explain = [&](pixels sample, std::string_view text) {
      add_text("legend", x + sample + 8, y + 4, text);
      x += sample + 8 + extent_of(text, label_advance) + margin;
    };
    auto dot = [&](std::string_view kind) {
      add_dot(concat({"dot ", kind}), x + 4, y, kind);
      explain(8, kind);
    };
    auto line = [&](std::string_view style, std::string_view text) {
      add_path(style, "M" + point(x, y) + point(x + 30, y));
      explain(30, text);
    };
    if (run_.is_trace)
      for (const auto* kind : {"send", "receive", "local"})
        dot(kind);
    line("arrow message", "message");
    if (!plan_.cuts.empty()) {
      line("arrow flight", "in flight");
      line("cut", "cut of a snapshot");
    }
  }

  const diagram& plan_;
  const execution& run_;
  id_vector<host_id, pixels> lane_y_;
  std::map<node_id, band> bands_;
  pixels left_ = 0;
  pixels top_ = 0;
  pixels bottom_ = 0;
  pixels width_ = 0;
  std::string out_;
};

} // namespace

std::string to_svg(const diagram& plan, const std::vector<std::string>& notes,
                   std::string_view title) {
  return painter{plan}.paint(notes, title);
}

} // namespace causal::cli::trace
