// Searches a directory tree in parallel. No crawler knows when the search is
// over, and none counts the work that it hands out. The detector knows.

#include <causal/all.hpp>

#include <filesystem>
#include <iostream>

namespace {

namespace fs = std::filesystem;

struct totals {
  uint64_t directories = 0;
  uint64_t files = 0;
  uint64_t others = 0;
  uint64_t bytes = 0;
  uint64_t matches = 0;
  std::vector<std::string> problems;
};

struct search {
  std::string text;
  std::vector<caf::actor> crawlers;
};

void look_at(const fs::directory_entry& entry, const search& job, totals& own,
             causal::event_based_actor* self) {
  if (entry.path().filename().string().find(job.text) != std::string::npos)
    ++own.matches;
  auto type = entry.symlink_status().type();
  if (type == fs::file_type::directory) {
    auto next = hash_value(entry.path()) % job.crawlers.size();
    self->mail(entry.path().string()).send(job.crawlers[next]);
  } else if (type == fs::file_type::regular) {
    ++own.files;
    own.bytes += entry.file_size();
  } else {
    ++own.others;
  }
}

/// Only this actor writes to `own`, and `main` reads it when all is over.
caf::behavior crawler(causal::event_based_actor* self, const search* job,
                      totals* own) {
  return {[=](const std::string& directory) {
    ++own->directories;
    auto attempt = [own](const auto& f) {
      try {
        f();
      } catch (const fs::filesystem_error& x) {
        own->problems.emplace_back(x.what());
      }
    };
    attempt([&] {
      for (const auto& entry : fs::directory_iterator{directory})
        attempt([&] { look_at(entry, *job, *own, self); });
    });
  }};
}

int crawl(caf::actor_system& sys, const std::string& root, search job) {
  std::vector<totals> parts(8);
  for (auto& part : parts)
    job.crawlers.push_back(sys.spawn<caf::detached>(crawler, &job, &part));
  auto report
    = causal::run_computation(sys, job.crawlers[0], caf::make_message(root));
  job.crawlers.clear();
  if (!report) {
    std::cerr << "crawl: " << causal::describe(report.error()) << '\n';
    return EXIT_FAILURE;
  }
  auto print = [&parts](const char* what, uint64_t totals::*count) {
    uint64_t sum = 0;
    for (const auto& part : parts)
      sum += part.*count;
    std::cout << what << ": " << sum << '\n';
  };
  print("directories", &totals::directories);
  print("files", &totals::files);
  print("others", &totals::others);
  print("bytes", &totals::bytes);
  if (!job.text.empty())
    print("matches", &totals::matches);
  std::cout << "Over after " << report->messages << " messages among "
            << report->actors << " actors.\n";
  auto status = EXIT_SUCCESS;
  for (const auto& part : parts) {
    for (const auto& problem : part.problems) {
      std::cerr << "crawl: " << problem << '\n';
      status = EXIT_FAILURE;
    }
  }
  return status;
}

} // namespace

int main(int argc, char** argv) {
  std::vector<std::string> arguments{argv + 1, argv + argc};
  if (arguments.empty() || arguments.size() > 2 || arguments[0] == "--help") {
    std::cerr << "usage: crawl DIR [TEXT]\n"
                 "Counts what is under DIR, and the names that contain TEXT.\n";
    return arguments.size() == 1 ? EXIT_SUCCESS : EXIT_FAILURE;
  }
  if (std::error_code ignored; !fs::is_directory(arguments[0], ignored)) {
    std::cerr << "crawl: " << fs::path{arguments[0]} << " is no directory\n";
    return EXIT_FAILURE;
  }
  arguments.resize(2);
  caf::actor_system_config cfg;
  causal::init(cfg);
  caf::actor_system sys{cfg};
  return crawl(sys, arguments[0], {arguments[1], {}});
}
