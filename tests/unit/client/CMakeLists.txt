flam_test(spool flam-client-objects test-station)
flam_test(target flam-client-objects test-station)
