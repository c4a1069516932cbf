include(${PROJECT_SOURCE_DIR}/cmake/Fuzz.cmake)

flam_fuzz(frame flam-proto)
