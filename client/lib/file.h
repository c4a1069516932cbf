/* Whole reads and writes. Each returns false, with errno set, unless it moved every byte. */
#ifndef FLAM_CLIENT_FILE_H
#define FLAM_CLIENT_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

bool file_write(int fd, const void *data, size_t size);

/* This moves the descriptor's position. */
bool file_write_at(int fd, uint64_t offset, const void *data, size_t size);

bool file_read_at(int fd, uint64_t offset, void *data, size_t size);

#endif
