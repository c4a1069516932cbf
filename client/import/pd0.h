/* Teledyne RDI's PD0, from an ADCP or a DVL, as samples. */
#ifndef FLAM_IMPORT_PD0_H
#define FLAM_IMPORT_PD0_H

#include "client/import/feed.h"

enum {
    PD0_MAX_CELLS = 255
};

#endif
