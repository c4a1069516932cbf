# Simulated seas and fleets, with their truth.
add_library(flam-sim STATIC pilot.c score.c sea.c sensors.c sim.c)
target_link_libraries(flam-sim PUBLIC flam-base)
