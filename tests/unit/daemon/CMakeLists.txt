flam_test(config flam-daemon test-station)
target_compile_definitions(config_test PRIVATE SOURCE_FOLDER="${PROJECT_SOURCE_DIR}")
flam_test(schedule flam-daemon)
flam_test(writer flam-daemon test-database)
