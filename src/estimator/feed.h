/*
 * One vehicle's legs from first to last, for a refinement. Each page is condensed on its own and
 * kept in the archive, under a stamp of its samples and of the settings that shape it.
 */
#ifndef FLAM_ESTIMATOR_FEED_H
#define FLAM_ESTIMATOR_FEED_H

#include "src/condense/condense.h"

struct feed {
    const struct flam_settings *settings;
    const struct flam_archive *archive;
    uint32_t vehicle;
    struct beginning beginning;
    double last_s;       /* of its samples, when it was opened */
    int64_t expiry_page; /* the samples before it are gone */

    int64_t next_page;
    bool exhausted;
    struct legs page;
    size_t taken;
};

/* Starts after the legs that end by after_s. Free it whatever the result. */
enum flam_code feed_open(struct feed *feed, const struct flam_settings *settings,
                         const struct flam_archive *archive, uint32_t vehicle, double after_s,
                         struct flam_error *error);
void feed_free(struct feed *feed);

/* Where to start the track: the first fix among the next legs, or else among the samples. */
double complex feed_first_fix_m(const struct feed *feed);

/* The next leg, or NULL at the end. */
const struct leg *feed_peek(const struct feed *feed);

/* Moves past the legs that end by until_s, appending them to `legs` unless that is NULL. */
enum flam_code feed_take(struct feed *feed, double until_s, struct legs *legs,
                         struct flam_error *error);

#endif
