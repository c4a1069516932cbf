/* flamd's command line. */
#ifndef FLAM_DAEMON_ARGUMENTS_H
#define FLAM_DAEMON_ARGUMENTS_H

#include "daemon/config.h"

enum action {
    ACTION_SERVE,
    ACTION_CHECK_CONFIG,
    ACTION_HELP,
    ACTION_VERSION,
};

/* It borrows the words. */
struct arguments {
    int count;
    char *const *words;
    enum action action;
    const char *config_path; /* NULL if no file is to be read */
};

/* Checks every flag. A failure is wrong usage. */
enum flam_code arguments_parse(int count, char *const *words, struct arguments *arguments,
                               struct flam_error *error);

/* The defaults, then the file as it is now, then the flags. */
enum flam_code arguments_configure(const struct arguments *arguments, struct config *config,
                                   struct flam_error *error);

void arguments_print_help(void);

#endif
