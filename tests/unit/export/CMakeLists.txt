add_library(test-eddy STATIC eddy.c)
target_link_libraries(test-eddy PUBLIC flam-export PkgConfig::CMOCKA)

flam_test(outfile test-eddy test-station)
flam_test(phrase flam-export)
flam_test(writers test-eddy)
flam_test(readers test-eddy test-station)
target_compile_definitions(readers_test PRIVATE
    READERS_SCRIPT="${CMAKE_CURRENT_SOURCE_DIR}/readers_test.py")
