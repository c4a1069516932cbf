flam_test(flags flam-cli)
