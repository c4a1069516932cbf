/* A file that is written whole or not at all. */
#ifndef FLAM_EXPORT_OUTFILE_H
#define FLAM_EXPORT_OUTFILE_H

#include <stdio.h>

#include "flam/base.h"

struct outfile {
    FILE *stream; /* write here; errors are found when it is closed */
    char *path;
    char *draft_path; /* NULL while the draft has no name */
    bool direct;      /* a pipe or a device, which cannot be replaced and is written in place */
};

/* Starts a draft beside `path`, which is not touched yet. On success, outfile_close must follow. */
enum flam_code outfile_open(struct outfile *file, const char *path, struct flam_error *error);

/* The same for a secret, which only the user may read; under sudo, the user who ran that. */
enum flam_code outfile_open_private(struct outfile *file, const char *path,
                                    struct flam_error *error);

/*
 * If `code`, the result of the writing, is FLAM_OK, syncs the draft and puts it in the file's
 * place. Otherwise drops the draft and returns `code`.
 */
enum flam_code outfile_close(struct outfile *file, enum flam_code code, struct flam_error *error);

/* Makes a folder for output, and its parents, unless it is there already. */
enum flam_code outfile_make_folder(const char *path, struct flam_error *error);

#endif
