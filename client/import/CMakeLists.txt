# The readers of every input format, and the writer of the log format.
find_package(ZLIB REQUIRED)

add_library(flam-import STATIC log_writer.c)
target_link_libraries(flam-import PUBLIC flam-base PRIVATE ZLIB::ZLIB)
