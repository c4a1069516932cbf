/* flam wait: until the solution has caught up. */
#include <math.h>

#include "client/cli/connection.h"

struct wait_options {
    bool refined;
    double within_s;
    struct flam_client_options connection;
};

static enum flam_code run_wait(struct call *call, struct flam_error *error)
{
    const struct wait_options *options = call->options;

    TRY(connection_open(call, &options->connection, error));
    return flam_client_wait(call->client, options->refined,
                            options->within_s > 0.0 ? options->within_s : INFINITY, error);
}

static const struct option_spec OPTIONS[] = {
    {"refined", NULL, "Ask for a full re-solve, and wait for that", option_flag,
     offsetof(struct wait_options, refined), 0},
    {"within", "DURATION", "Fail if it takes longer (default: no limit)", option_duration,
     offsetof(struct wait_options, within_s), 0},
    {0},
};

static const struct option_group GROUP = {.title = "Options", .options = OPTIONS};

const struct command COMMAND_WAIT = {
    .name = "wait",
    .summary = "Wait until all that was sent is in the solution",
    .usage = "[--refined]",
    .description = "Returns once the published solution holds every sample that was acknowledged "
                   "before the call. Meanwhile \"flam status\" shows how far the solver has come.",
    .example = "flam send auv-1.csv && flam wait --refined && flam track auv-1 -o auv-1.nc",
    .options_size = sizeof(struct wait_options),
    .groups = {{&GROUP, 0}, {&CONNECTION_OPTIONS, offsetof(struct wait_options, connection)}},
    .run = run_wait,
};
