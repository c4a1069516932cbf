flam_test(condense flam-condense flam-setup)
flam_test(factors flam-model flam-test-jacobian)
flam_test(field flam-map flam-setup)
