# flam_system_test(NAME LIBRARY...) is a flam_test that runs the real programs.
function(flam_system_test name)
    flam_test(${name} test-station ${ARGN})
    add_dependencies(${name}_test flam flamd)
endfunction()

flam_system_test(usage)
flam_system_test(web PkgConfig::JANSSON)
