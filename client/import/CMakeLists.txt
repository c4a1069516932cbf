# The readers of every input format, and the writer of the log format.
find_package(ZLIB REQUIRED)
find_library(UNISTRING unistring REQUIRED)

add_library(flam-import STATIC
    cell.c columns.c csv.c feed.c import.c intake.c lines.c log_reader.c log_writer.c options.c
    points.c sorter.c summary.c table.c table_value.c timestamp.c unit.c)
target_link_libraries(flam-import PUBLIC flam-base PRIVATE ZLIB::ZLIB ${UNISTRING})
