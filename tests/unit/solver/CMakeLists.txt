flam_test(graph flam-solver)
flam_test(iteration flam-test-jacobian Threads::Threads)
flam_test(starved flam-solver)
target_link_options(starved_test PRIVATE LINKER:--wrap=calloc,--wrap=reallocarray)
