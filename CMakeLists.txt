cmake_minimum_required(VERSION 3.25)
project(flam VERSION 0.1.0 DESCRIPTION "Flow-based localization and mapping" LANGUAGES C)

include(GNUInstallDirs)
include(CTest)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

include(cmake/Compiler.cmake)

add_subdirectory(src)
if(BUILD_TESTING)
    add_subdirectory(tests)
endif()
