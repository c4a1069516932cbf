/* The options of every command that talks to a daemon. */
#ifndef FLAM_CLI_CONNECTION_H
#define FLAM_CLI_CONNECTION_H

#include "client/cli/options.h"
#include "flam/client.h"

/* Fills a struct flam_client_options. */
extern const struct option_group CONNECTION_OPTIONS;

#endif
