add_library(flam-map STATIC basis.c field.c prior.c query.c)
target_link_libraries(flam-map PUBLIC flam-solver)
