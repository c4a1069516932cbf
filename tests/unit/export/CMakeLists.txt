add_library(test-sea STATIC sea.c)
target_link_libraries(test-sea PUBLIC flam-export PkgConfig::CMOCKA)

flam_test(outfile test-sea test-station)
flam_test(phrase flam-export)
flam_test(writers test-sea)
flam_test(readers test-sea test-station)
target_compile_definitions(readers_test PRIVATE
    READERS_SCRIPT="${CMAKE_CURRENT_SOURCE_DIR}/readers_test.py")
