pkg_check_modules(DAEMON_LIBRARIES REQUIRED IMPORTED_TARGET gnutls inih libsystemd libuv)

# All but main, so that tests and the fuzzer can drive it without sockets.
add_library(flam-daemon STATIC
    archive.c arguments.c call.c certificate.c config.c connection.c dispatch.c keyring.c
    listeners.c live.c log.c peer.c refinement.c retention.c schedule.c service.c session.c
    solver.c supervisor.c tiers.c tls.c writer.c
    handlers/backup.c handlers/batch.c handlers/flow.c handlers/handlers.c handlers/hello.c
    handlers/selection.c handlers/status.c handlers/subscribe.c handlers/tokens.c handlers/track.c
    handlers/wait.c)
target_link_libraries(flam-daemon PUBLIC flam-estimator flam-proto flam-setup flam-storage
                      PkgConfig::DAEMON_LIBRARIES Threads::Threads)

add_executable(flamd main.c)
target_link_libraries(flamd PRIVATE flam-daemon)
