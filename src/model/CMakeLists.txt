add_library(flam-model STATIC compass.c imu.c linear.c node.c speed.c)
target_link_libraries(flam-model PUBLIC flam-map)
