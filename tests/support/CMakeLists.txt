add_library(test-station STATIC http.c station.c)
target_compile_definitions(test-station PRIVATE FLAM_BIN="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
target_link_libraries(test-station PUBLIC flam-base PkgConfig::CMOCKA)

add_library(flam-test-jacobian STATIC jacobian.c)
target_link_libraries(flam-test-jacobian PUBLIC flam-solver)

add_library(test-link STATIC dive.c proxy.c)
target_link_libraries(test-link PUBLIC test-station flam-client Threads::Threads)
