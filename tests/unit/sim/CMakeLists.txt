flam_test(sim flam-sim)
