# These check what users install, which has no sanitizers.
set(here ${CMAKE_CURRENT_SOURCE_DIR})

add_test(NAME install-package COMMAND ${here}/package_test.sh ${FLAM_PACKAGE})
add_test(NAME install-source COMMAND ${here}/source_test.sh ${PROJECT_SOURCE_DIR})
add_test(NAME install-service
         COMMAND ${here}/sandbox.sh ${here}/service_test.sh ${here}/check.sh ${FLAM_PACKAGE}
                 $<TARGET_FILE:test-faulty-sync>)
set_tests_properties(install-package install-source install-service PROPERTIES
                     SKIP_RETURN_CODE 77 TIMEOUT 900 COST 60)

# The threshold is in tenths.
add_test(NAME unit-exposure COMMAND systemd-analyze security --offline=true --threshold=5
                                    --no-pager ${PROJECT_SOURCE_DIR}/systemd/flamd.service)
