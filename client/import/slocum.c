#include "client/import/slocum.h"

#include <math.h>
#include <string.h>

#include "client/import/cell.h"
#include "client/import/csv.h"
#include "client/import/glide.h"
#include "client/import/unit.h"
#include "src/base/angle.h"

/* m_lat and m_lon are not here: they are the glider's own dead reckoning. */
enum sensor {
    TIME,
    DEPTH,
    PRESSURE,
    DEPTH_RATE,
    PITCH,
    HEADING,
    VARIATION,
    GPS_LAT,
    GPS_LON,
    GPS_STATUS,
    SENSOR_COUNT
};

static const char *const SENSORS[SENSOR_COUNT] = {
    "m_present_time", "m_depth",       "m_pressure", "m_depth_rate", "m_pitch",
    "m_heading",      "m_gps_mag_var", "m_gps_lat",  "m_gps_lon",    "m_gps_status"};

enum {
    LABEL_LINES = 3, /* the sensors' names, units and sizes */
    DECIBARS_PER_BAR = 10,
};

/* No fix is written as 69696969; no DDMM.mmm is as large as this. */
static const double BEYOND_DDMM = 18100.0;

/* A GPS value from deeper than this is an old one, logged late. Waves move the depth by metres. */
static const double DEEPEST_FIX_M = 5.0;
static const double DEPTH_MEMORY_S = 120.0;

struct reader {
    struct lines *lines;
    struct intake *intake;
    struct csv_row row;

    int labels_left;              /* of the present header; 0 among the data */
    size_t width;                 /* the number of sensors */
    size_t columns[SENSOR_COUNT]; /* SIZE_MAX if the file lacks the sensor */

    struct glide glide;
    double declination_deg; /* NaN until it is known */
    double depth_m, depth_time_s;
    double last_times_s[FLAM_KIND_COUNT];
    bool told_magnetic;
};

bool slocum_recognise(const char *line)
{
    return strncmp(line + strspn(line, " \t"), "dbd_label:", strlen("dbd_label:")) == 0;
}

static bool has(const struct reader *reader, enum sensor sensor)
{
    return reader->columns[sensor] != SIZE_MAX;
}

/* The glider's variation is west positive. It is zero until the receiver has given one. */
static double declination_of(double variation_rad)
{
    return variation_rad != 0.0 && fabs(variation_rad) <= M_PI ? -variation_rad / RAD_PER_DEG : NAN;
}

/* NaN if the file lacks the sensor, or the row has no number for it. */
static double value_of(const struct reader *reader, enum sensor sensor)
{
    double value;

    return has(reader, sensor) && cell_number(reader->row.items[reader->columns[sensor]], &value)
               ? value
               : NAN;
}

static bool needs_survey(const struct reader *reader)
{
    return (has(reader, VARIATION) && isnan(reader->declination_deg)) ||
           (has(reader, PITCH) && !glide_knows_usual_pitches(&reader->glide));
}

/* Looks ahead for the variation, logged only at the surface, and pitches, logged on some dives. */
static enum flam_code survey(struct reader *reader, struct flam_error *error)
{
    struct lines_mark mark = lines_mark(reader->lines);
    enum flam_code code = FLAM_OK;
    struct csv_row *row = &reader->row;

    while (needs_survey(reader) && lines_has_more(reader->lines)) {
        code = csv_read(reader->lines, ' ', row, error);
        if (code != FLAM_OK || row->count == 0 || slocum_recognise(row->items[0]))
            break;
        if (row->count != reader->width)
            continue;
        if (isnan(reader->declination_deg))
            reader->declination_deg = declination_of(value_of(reader, VARIATION));
        glide_add_pitch(&reader->glide, NAN, value_of(reader, PITCH));
    }
    lines_rewind(reader->lines, mark);
    return code;
}

static enum flam_code read_names(struct reader *reader, struct flam_error *error)
{
    reader->width = reader->row.count;
    for (enum sensor sensor = 0; sensor < SENSOR_COUNT; sensor++) {
        reader->columns[sensor] = SIZE_MAX;
        for (size_t i = 0; i < reader->width; i++)
            if (strcmp(reader->row.items[i], SENSORS[sensor]) == 0)
                reader->columns[sensor] = i;
    }
    if (!has(reader, TIME))
        return INTAKE_FAIL(reader->intake, error, FLAM_INVALID,
                           "there is no m_present_time; a science file holds no navigation, so "
                           "give the flight file (sbd, mbd or dbd), as dbd2asc writes it");

    bool has_depth = has(reader, DEPTH) || has(reader, PRESSURE) || has(reader, DEPTH_RATE);
    intake_tell_lacks(reader->intake,
                      (unsigned)has(reader, HEADING) << FLAM_HEADING |
                          (unsigned)(has_depth && has(reader, PITCH)) << FLAM_WATER_SPEED |
                          (unsigned)(has(reader, GPS_LAT) && has(reader, GPS_LON)) << FLAM_FIX,
                      "; the file needs m_heading, m_pitch, m_depth, m_gps_lat and m_gps_lon");
    return FLAM_OK;
}

static enum flam_code read_header_line(struct reader *reader, struct flam_error *error)
{
    if (reader->labels_left == LABEL_LINES) {
        if (strchr(reader->row.items[0], ':') != NULL)
            return FLAM_OK;
        TRY(read_names(reader, error));
    }
    return --reader->labels_left == 0 ? survey(reader, error) : FLAM_OK;
}

/* Merged files repeat a time, and of its readings of one kind only the first is given. */
static bool is_repeat(struct reader *reader, enum flam_kind kind, double time_s)
{
    bool repeat = reader->last_times_s[kind] == time_s;

    reader->last_times_s[kind] = time_s;
    if (repeat)
        intake_count(reader->intake, IMPORT_DROP_NO_TIME);
    return repeat;
}

static enum flam_code read_heading(struct reader *reader, const double *values,
                                   struct flam_error *error)
{
    double declination_deg = reader->intake->options->declination_deg;

    if (!isnan(declination_of(values[VARIATION])))
        reader->declination_deg = declination_of(values[VARIATION]);
    if (isnan(values[HEADING]) || is_repeat(reader, FLAM_HEADING, values[TIME]))
        return FLAM_OK;

    if (isnan(declination_deg))
        declination_deg = reader->declination_deg;
    if (isnan(declination_deg) && !reader->told_magnetic) {
        intake_warn(reader->intake, "m_heading is magnetic and the file has no m_gps_mag_var, so "
                                    "headings are out by the declination; give --declination "
                                    "DEGREES, east positive");
        reader->told_magnetic = true;
    }
    /* A float's 2 pi, as the glider prints it, is a little over a turn. */
    double compass_deg = values[HEADING] / RAD_PER_DEG;
    if (compass_deg >= 360.0 && compass_deg < 360.01)
        compass_deg = 0.0;
    struct flam_sample heading = {
        FLAM_HEADING, values[TIME],
        .value = {intake_heading_deg(reader->intake, compass_deg,
                                     isnan(declination_deg) ? 0.0 : declination_deg)}};
    return intake_sample(reader->intake, heading, error);
}

static enum flam_code read_flight(struct reader *reader, const double *values,
                                  struct flam_error *error)
{
    bool has_depths = has(reader, DEPTH) || has(reader, PRESSURE);
    double time_s = values[TIME], descent_mps = values[DEPTH_RATE];
    double depth_m = has(reader, DEPTH)
                         ? values[DEPTH]
                         : values[PRESSURE] * DECIBARS_PER_BAR * SEA_METRES_PER_DECIBAR;

    glide_add_pitch(&reader->glide, time_s, values[PITCH]);
    if (isnan(has_depths ? depth_m : descent_mps) || is_repeat(reader, FLAM_DEPTH, time_s))
        return FLAM_OK;
    if (has_depths) {
        /* The glider's own rate comes from one pair of depths, and is the noisier. */
        double smooth_mps = glide_add_depth(&reader->glide, time_s, depth_m);

        descent_mps = isnan(smooth_mps) ? descent_mps : smooth_mps;
        reader->depth_m = depth_m;
        reader->depth_time_s = time_s;
        TRY(intake_sample(reader->intake,
                          (struct flam_sample){FLAM_DEPTH, time_s, .value = {depth_m}}, error));
    }
    if (!has(reader, PITCH))
        return FLAM_OK;

    double speed_mps =
        depth_m < GLIDE_SURFACE_M ? 0.0 : glide_speed_mps(&reader->glide, time_s, descent_mps);
    if (isnan(speed_mps)) {
        intake_count(reader->intake, IMPORT_DROP_NOT_GLIDING);
        return FLAM_OK;
    }
    return intake_sample(reader->intake,
                         (struct flam_sample){FLAM_WATER_SPEED, time_s, .value = {speed_mps}},
                         error);
}

static enum flam_code read_fix(struct reader *reader, const double *values,
                               struct flam_error *error)
{
    double lat = values[GPS_LAT], lon = values[GPS_LON];
    struct flam_sample fix = {FLAM_FIX, values[TIME],
                              .value = {cell_degrees_of_ddmm(lat), cell_degrees_of_ddmm(lon)}};
    bool submerged =
        reader->depth_m > DEEPEST_FIX_M && fabs(fix.time_s - reader->depth_time_s) < DEPTH_MEMORY_S;

    if (isnan(lat) && isnan(lon))
        return FLAM_OK;
    if (!(fabs(lat) < BEYOND_DDMM && fabs(lon) < BEYOND_DDMM) || (lat == 0.0 && lon == 0.0) ||
        fabs(values[GPS_STATUS]) > 0.0 || submerged) {
        intake_count(reader->intake, IMPORT_DROP_NO_FIX);
        return FLAM_OK;
    }
    if (is_repeat(reader, FLAM_FIX, fix.time_s))
        return FLAM_OK;
    return intake_sample(reader->intake, fix, error);
}

static enum flam_code read_row(struct reader *reader, struct flam_error *error)
{
    double values[SENSOR_COUNT];

    if (reader->row.count != reader->width) {
        intake_drop(reader->intake, IMPORT_DROP_BAD_ROW,
                    "the header has %zu sensors and this row %zu", reader->width,
                    reader->row.count);
        return FLAM_OK;
    }
    for (enum sensor sensor = 0; sensor < SENSOR_COUNT; sensor++) {
        const char *cell = has(reader, sensor) ? reader->row.items[reader->columns[sensor]] : "NaN";

        values[sensor] = value_of(reader, sensor);
        if (isnan(values[sensor]) && !cell_is_missing(cell))
            intake_drop(reader->intake, IMPORT_DROP_BAD_VALUE,
                        "%s is '%.60s', which is not a number", SENSORS[sensor], cell);
    }
    if (!(values[TIME] > 0.0)) {
        intake_count(reader->intake, IMPORT_DROP_NO_TIME);
        return FLAM_OK;
    }
    values[TIME] += intake_clock_offset_s(reader->intake);
    TRY(read_heading(reader, values, error));
    TRY(read_flight(reader, values, error));
    return read_fix(reader, values, error);
}

static enum flam_code read_lines(struct reader *reader, struct flam_error *error)
{
    for (bool started = false;;) {
        char *line;

        TRY(lines_next(reader->lines, &line, error));
        if (line == NULL)
            return FLAM_OK;
        if (slocum_recognise(line)) {
            started = true;
            reader->labels_left = LABEL_LINES;
        }
        TRY(csv_split(line, ' ', &reader->row, error));
        if (started && csv_filled(&reader->row) > 0)
            TRY(reader->labels_left > 0 ? read_header_line(reader, error)
                                        : read_row(reader, error));
    }
}

enum flam_code slocum_read(struct lines *lines, struct flam_error *error)
{
    struct reader reader = {.lines = lines, .intake = lines->intake, .declination_deg = NAN};
    enum flam_code code = read_lines(&reader, error);

    csv_row_free(&reader.row);
    return code;
}
