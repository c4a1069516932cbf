add_library(flam-export STATIC
    outfile.c
    svg.c)
target_link_libraries(flam-export PUBLIC flam-base)
