pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# flam_test(NAME LIBRARY...) builds NAME_test.c and registers it with CTest as NAME.
function(flam_test name)
    add_executable(${name}_test ${name}_test.c)
    target_link_libraries(${name}_test PRIVATE ${ARGN} PkgConfig::CMOCKA)
    set_target_properties(${name}_test PROPERTIES
                          RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test-bin)
    add_test(NAME ${name} COMMAND ${name}_test)
    set_tests_properties(${name} PROPERTIES TIMEOUT 300)
endfunction()

add_subdirectory(support)
add_subdirectory(unit)
add_subdirectory(system)
add_subdirectory(web)
if(FLAM_FUZZ)
    add_subdirectory(fuzz)
endif()
if(FLAM_BENCH)
    add_subdirectory(bench EXCLUDE_FROM_ALL)
endif()
