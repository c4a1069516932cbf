/* Units that more than one part converts. Angles are in angle.h. */
#ifndef FLAM_BASE_UNITS_H
#define FLAM_BASE_UNITS_H

#define SECONDS_PER_DAY 86400.0
#define MPS_PER_KNOT (1852.0 / 3600.0)

#endif
