add_subdirectory(base)
add_subdirectory(setup)
add_subdirectory(sim)
add_subdirectory(solver)
