# ./dev bench runs every program here whose name ends in _bench.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench-bin)

add_executable(accuracy_bench accuracy_bench.c)
target_link_libraries(accuracy_bench PRIVATE flam-trial)
