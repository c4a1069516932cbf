flam_test(graph flam-solver)
flam_test(iteration flam-test-jacobian Threads::Threads)
