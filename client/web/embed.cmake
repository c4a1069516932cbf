# cmake -DOUTPUT=assets.c -DASSETS=FILE;FILE... -P embed.cmake: defines WEB_ASSETS of assets.h.

set(media_type.css "text/css; charset=utf-8")
set(media_type.html "text/html; charset=utf-8")
set(media_type.js "text/javascript; charset=utf-8")
set(media_type.svg "image/svg+xml")

foreach(asset IN LISTS ASSETS)
    cmake_path(GET asset FILENAME name)
    cmake_path(GET asset EXTENSION LAST_ONLY extension)
    if(NOT DEFINED media_type${extension})
        message(FATAL_ERROR "${name} needs a media type in ${CMAKE_CURRENT_LIST_FILE}")
    endif()
    string(MAKE_C_IDENTIFIER "asset_${name}" array)
    file(READ "${asset}" bytes HEX)
    string(REGEX REPLACE ".." "0x\\0," bytes "${bytes}")
    string(APPEND arrays "static const unsigned char ${array}[] = {${bytes}};\n")
    string(APPEND rows "    {\"/${name}\", \"${media_type${extension}}\", ${array}, sizeof ${array}},\n")
endforeach()

file(WRITE "${OUTPUT}" "#include \"client/web/assets.h\"\n\n${arrays}\n"
                       "const struct web_asset WEB_ASSETS[] = {\n${rows}    {0},\n};\n")
