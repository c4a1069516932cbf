include(${PROJECT_SOURCE_DIR}/cmake/Fuzz.cmake)

flam_fuzz(frame flam-proto)
flam_fuzz(csv flam-test-import)
flam_fuzz(nmea flam-test-import)
flam_fuzz(pd0 flam-test-import)
flam_fuzz(points flam-test-import)
flam_fuzz(slocum flam-test-import)
flam_fuzz(requests flam-daemon)
