/* A status as people read it, on standard output. status_json.h has the same for machines. */
#ifndef FLAM_CLI_REPORT_H
#define FLAM_CLI_REPORT_H

#include "flam/station.h"

/* The station, then its fleet, then every warning. */
enum flam_code report_station(const struct flam_status *status, const char *server,
                              struct flam_error *error);

/* One vehicle in full, with its warnings. */
void report_vehicle(const struct flam_vehicle_status *vehicle, double now_s);

#endif
