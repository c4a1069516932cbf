/*
 * The station's origin and range, and the judging of stored samples against them.
 *
 * Unless one is configured, the first fixes choose the origin. Until three fixes agree on it, a
 * larger group elsewhere can move it; after that it is settled, and only the configuration can.
 */
#ifndef FLAM_STORAGE_AREA_H
#define FLAM_STORAGE_AREA_H

#include "flam/flam.h"
#include "src/base/plausible.h"
#include "storage/store.h"

struct area {
    bool has_origin;
    bool settled;
    double origin_lat_deg, origin_lon_deg;
    double max_range_m;
};

enum flam_code area_load(struct store *store, struct area *area, struct flam_error *error);

/*
 * Takes the range from the settings, and the origin if they have one. Stored fixes are judged anew
 * if either changed, and so are samples that lay too far in the future, against now_s. It must
 * have been called before samples are added.
 */
enum flam_code area_configure(struct store *store, const struct flam_settings *settings,
                              double now_s, struct flam_error *error);

/* Lets samples that are about to be added vote on an origin that is not yet settled. */
enum flam_code area_consider(struct store *store, const struct flam_sample *samples, size_t count,
                             double now_s, struct area *area, struct flam_error *error);

struct flam_bounds area_bounds(const struct area *area, double now_s);

#endif
