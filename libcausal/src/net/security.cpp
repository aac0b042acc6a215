#include "net/security.hpp"

#include "causal/common/error.hpp"

#include <caf/io/middleman_actor.hpp>

#if CAUSAL_HAS_OPENSSL
#  include <caf/openssl/manager.hpp>

#  include <caf/openssl/session.hpp>

#  include <openssl/err.h>
#  include <openssl/ssl.h>
#endif

namespace causal::detail {

#if CAUSAL_HAS_OPENSSL

bool demands_certificates(caf::actor_system& sys) {
  return sys.has_openssl_manager()
         && sys.openssl_manager().authentication_enabled();
}

caf::error check_security(caf::actor_system& sys) {
  if (!sys.has_openssl_manager())
    return {};
  // CAF would first open the files for a connection, and then end the process.
  auto reason = failure_of([&sys] {
    return caf::openssl::session{sys}.init() ? std::string{} : "no session";
  });
  if (reason.empty())
    return {};
  return fail(errc::network_failure,
              "cannot set up TLS (" + reason
                + "); check the certificate, key and CA file of CAF's OpenSSL "
                  "module");
}

void forget_tls_errors() {
  static thread_local auto is_network_thread = false;
  // A session that fails as it is accepted is freed, and no broker hears of it.
  [[maybe_unused]] static const auto hook
    = SSL_get_ex_new_index(0, nullptr, nullptr, nullptr,
                           [](void*, void*, CRYPTO_EX_DATA*, int, long, void*) {
                             if (is_network_thread)
                               ERR_clear_error();
                           });
  is_network_thread = true;
  ERR_clear_error();
}

caf::actor spawn_connector(caf::actor_system& sys, const caf::actor& broker) {
  if (!sys.has_openssl_manager())
    return caf::actor_cast<caf::actor>(
      caf::io::make_middleman_actor(sys, broker));
  // CAF 1.1 does not export the factory. Each start of the module spawns one,
  // and its real start is yet to come.
  sys.openssl_manager().start();
  return caf::actor_cast<caf::actor>(sys.openssl_manager().actor_handle());
}

#else

bool demands_certificates(caf::actor_system& sys) {
  return sys.has_openssl_manager();
}

caf::error check_security(caf::actor_system& sys) {
  if (!sys.has_openssl_manager())
    return {};
  return fail(errc::network_failure,
              "libcausal was built without CAF's OpenSSL module; rebuild it");
}

void forget_tls_errors() {}

caf::actor spawn_connector(caf::actor_system& sys, const caf::actor& broker) {
  return caf::actor_cast<caf::actor>(
    caf::io::make_middleman_actor(sys, broker));
}

#endif

} // namespace causal::detail
