flam_test(graph flam-solver)
