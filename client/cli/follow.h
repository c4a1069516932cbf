/* flam send --follow: streaming live input over a link that may come and go. */
#ifndef FLAM_CLI_FOLLOW_H
#define FLAM_CLI_FOLLOW_H

#include "client/cli/upload.h"

/* A sender with a spool in the user's state folder, where a later one for the daemon finds it. */
enum flam_code follow_open_sender(const struct flam_client_options *connection,
                                  const struct flam_client *client, struct flam_sender **sender,
                                  struct flam_error *error);

/*
 * Reads every path at once, each on a thread, until the input ends and all is acknowledged, or
 * until SIGINT or SIGTERM. It says on standard error when the link goes and comes back.
 */
enum flam_code follow_files(char *const *paths, size_t count, const struct import_options *input,
                            struct flam_sender *sender, struct flam_error *error);

#endif
