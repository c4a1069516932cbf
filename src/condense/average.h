/* Averaging and counting the readings of one leg. */
#ifndef FLAM_CONDENSE_AVERAGE_H
#define FLAM_CONDENSE_AVERAGE_H

#include "src/condense/path.h"

/* Completes a leg that has been integrated, from the readings in [first_s, last_s]. */
void average_readings(struct recording *recording, const struct path *path, double first_s,
                      double last_s, struct leg *leg);

#endif
