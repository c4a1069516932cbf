#include "tests/system/voyage.h"

#include <jansson.h>
#include <stdio.h>

#include "src/base/angle.h"
#include "tests/support/sheet.h"

static const double TURN_RAD_PER_S = 2.0 * M_PI / VOYAGE_S;

static void place_at(double time_s, double *east_m, double *north_m)
{
    *east_m = (1.0 - cos(TURN_RAD_PER_S * time_s)) / TURN_RAD_PER_S + VOYAGE_EAST_MPS * time_s;
    *north_m = sin(TURN_RAD_PER_S * time_s) / TURN_RAD_PER_S + VOYAGE_NORTH_MPS * time_s;
}

static void write_row(FILE *log, const struct flam_plane *plane, enum voyage_fixes fixes,
                      int time_s)
{
    double heading_rad = TURN_RAD_PER_S * time_s;
    double first, second;

    fprintf(log, "%.0f,%.4f,1,0,%.4f,%.4f,", VOYAGE_START_S + time_s,
            angle_compass_deg(heading_rad / RAD_PER_DEG),
            1.0 + VOYAGE_EAST_MPS * sin(heading_rad) + VOYAGE_NORTH_MPS * cos(heading_rad),
            VOYAGE_EAST_MPS * cos(heading_rad) - VOYAGE_NORTH_MPS * sin(heading_rad));
    place_at(time_s, &first, &second);
    if (fixes == VOYAGE_AT_SEA)
        flam_plane_locate(plane, first, second, &first, &second);
    if (fixes != VOYAGE_NO_FIX && time_s % VOYAGE_FIX_EVERY_S == 0)
        fprintf(log, "%.8f,%.8f\n", first, second);
    else
        fputs(",\n", log);
}

const char *voyage_log(struct station *station, enum voyage_fixes fixes, int from_s, int to_s)
{
    struct flam_plane plane;
    char *text = NULL;
    size_t size = 0;
    FILE *log = open_memstream(&text, &size);

    require(log != NULL, "out of memory");
    flam_plane_init(&plane, VOYAGE_LAT_DEG, VOYAGE_LON_DEG);
    fprintf(log, "time,heading,stw_fwd,stw_stbd,sog_fwd,sog_stbd,%s\n",
            fixes == VOYAGE_IN_TANK ? "east,north" : "lat,lon");
    for (int time_s = from_s; time_s != to_s; time_s += from_s < to_s ? 1 : -1)
        write_row(log, &plane, fixes, time_s);
    fclose(log);

    const char *kept = station_format(station, "%s", text);
    free(text);
    return kept;
}

void voyage_send(struct station *station, enum voyage_fixes fixes, const char *name)
{
    const char *file = station_format(station, "%s.csv", name);

    station_write(station, file, voyage_log(station, fixes, 0, VOYAGE_S));
    FLAM(station, "send", file);
    FLAM(station, "wait", "--refined");
}

double voyage_error_m(const char *csv, size_t row)
{
    double east_m = sheet_number(csv, row, "east"), north_m = sheet_number(csv, row, "north");
    double true_east_m, true_north_m;
    struct flam_plane plane;

    flam_plane_init(&plane, VOYAGE_LAT_DEG, VOYAGE_LON_DEG);
    if (!isnan(sheet_number(csv, row, "lat")))
        flam_plane_project(&plane, sheet_number(csv, row, "lat"), sheet_number(csv, row, "lon"),
                           &east_m, &north_m);
    place_at(sheet_number(csv, row, "time") - VOYAGE_START_S, &true_east_m, &true_north_m);
    return hypot(east_m - true_east_m, north_m - true_north_m);
}

long voyage_count(struct station *station, const char *vehicle, const char *key)
{
    json_t *status = json_loads(FLAM(station, "status", vehicle, "--json")->out, 0, NULL);
    json_t *first = json_array_get(json_object_get(status, "vehicles"), 0);
    json_t *value = json_object_get(first, key);

    if (value == NULL)
        value = json_object_get(json_object_get(first, "dropped"), key);
    require(json_is_integer(value), "the status has no count \"%s\"", key);

    long count = (long)json_integer_value(value);
    json_decref(status);
    return count;
}
