/*
 * For the tests of libflam-client: a vehicle named "auv" that heads north at 1 m/s from a tank's
 * origin while the water carries it east, with no sensor error. Any failure fails the test.
 */
#ifndef FLAM_TESTS_DIVE_H
#define FLAM_TESTS_DIVE_H

#include "flam/client.h"
#include "tests/support/station.h"

#define DIVE_START_S 1700000000.0
#define DIVE_CURRENT_MPS 0.3
#define ALL_TIME ((struct flam_span){-INFINITY, INFINITY})

/* For what must happen, however loaded the machine. */
#define PATIENCE_S 120.0

#define OPTIONS(...) (&(struct flam_client_options){__VA_ARGS__})

/* Each second has three samples: a heading, a water speed and a fix, in that order. */
enum {
    DIVE_SAMPLES_PER_S = 3
};

/* The samples numbered from `first` up to, but not including, `end`. The caller frees them. */
struct flam_sample *dive_samples(size_t first, size_t end);

struct flam_client *dive_client(const struct flam_client_options *options);
struct flam_sender *dive_sender(const struct flam_client_options *options, const char *spool_path,
                                bool give_up);

struct flam_tally dive_send(struct flam_client *client, size_t first, size_t end);
void dive_add(struct flam_sender *sender, size_t first, size_t end);

/* Requires the daemon to hold the samples before `end`, exactly, once each and with no others. */
void dive_assert_stored(const struct flam_client_options *options, size_t end);

/* Asks the daemon's socket, flamd.sock in the station's folder, for credentials for "auv". */
const char *dive_credentials(struct station *station, const char *server, struct flam_grant *grant);

#endif
