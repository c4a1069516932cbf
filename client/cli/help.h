/* What --help prints, on standard output. */
#ifndef FLAM_CLI_HELP_H
#define FLAM_CLI_HELP_H

#include "client/cli/command.h"

void help_overview(void);
void help_command(const struct command *command);

#endif
