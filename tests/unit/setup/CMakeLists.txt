flam_test(memory flam-setup)
flam_test(settings flam-setup)
