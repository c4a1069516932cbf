# What the commands share.
add_library(flam-cli STATIC
    connection.c
    input.c
    options.c
    terminal.c)
target_include_directories(flam-cli PUBLIC ../lib/include)
target_link_libraries(flam-cli PUBLIC flam-base flam-export flam-import)

add_executable(flam
    completion.c
    convert.c
    help.c
    main.c)
target_link_libraries(flam PRIVATE flam-cli)
