flam_test(published flam-trial flam-solver flam-test-jacobian)
