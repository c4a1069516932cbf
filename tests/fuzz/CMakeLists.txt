include(${PROJECT_SOURCE_DIR}/cmake/Fuzz.cmake)

