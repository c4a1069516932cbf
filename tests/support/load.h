/* Simulated vehicles that remember what they sent and what was acknowledged, to audit a station. */
#ifndef FLAM_TESTS_LOAD_H
#define FLAM_TESTS_LOAD_H

#include "flam/client.h"
#include "src/sim/sim.h"
#include "tests/support/station.h"

/* For one thread at a time. */
struct load {
    char name[FLAM_NAME_SIZE];
    uint32_t vehicle;
    struct sim *sim;
    double until_s;
    struct flam_client *client;
    struct flam_samples sent;
    size_t acknowledged; /* the first so many of `sent` */
};

/* Vehicles are numbered from 1 to 4, and share one sea. */
void load_open(struct load *load, const struct station *station, uint32_t vehicle);
void load_close(struct load *load);

/*
 * Runs the vehicle for some more seconds, which may be 0, and sends all that is not acknowledged.
 * What is acknowledged is never sent again, so a loss stays visible. It asserts nothing, and so
 * may be called off the test's thread.
 */
enum flam_code load_send(struct load *load, double seconds, struct flam_error *error);

/*
 * Requires that the station holds every acknowledged sample exactly once and unchanged, and
 * nothing that was not sent. Returns how many it holds.
 */
size_t load_audit(struct load *load);

/* Requires that SQLite's integrity check passes. A daemon may have the database open. */
void load_check_database(const char *path);

#endif
