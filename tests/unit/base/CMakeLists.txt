flam_test(plane flam-base)
flam_test(sample flam-base)
