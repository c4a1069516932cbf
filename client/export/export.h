/*
 * Maps and tracks as files that other tools open. Nothing here prints. Any thread may call, but
 * only one at a time for NetCDF, whose library is not thread-safe.
 */
#ifndef FLAM_EXPORT_EXPORT_H
#define FLAM_EXPORT_EXPORT_H

#include <stdio.h>

#include "client/export/source.h"

enum export_subject {
    EXPORT_MAP,
    EXPORT_TRACKS,
};

enum export_format {
    EXPORT_CSV,
    EXPORT_GEOJSON,
    EXPORT_GPX, /* tracks only */
    EXPORT_NETCDF,
    EXPORT_SVG, /* the chart, with both arrows and tracks */
};

/* What to write. NaN and NULL leave a choice to the exporter. */
struct export_request {
    enum export_subject subject;

    /* Equal for one instant. Otherwise a map is the newest, and a track is whole. */
    double from_s, to_s;
    double step_s; /* between a map's times, or a track's positions in place of its keyframes */
    const double *times_s; /* for tracks: exactly these times, in place of the span */
    size_t time_count;

    double resolution_m; /* between a map's points; half a cell unless given */
    double area[4];      /* west, south, east, north: degrees, or metres where there is no origin */
    size_t max_points;   /* in all of a map's times, or in all stepped tracks */

    const char *const *vehicles; /* all unless given */
    size_t vehicle_count;
    const char *title;
};

/* A request with every choice left open. */
struct export_request export_request_for(enum export_subject subject);

/* FLAM_INVALID for an empty span or area. The two export_to functions check this themselves. */
enum flam_code export_request_check(const struct source *source,
                                    const struct export_request *request, struct flam_error *error);

/* By the path's extension. FLAM_INVALID lists those that the subject can have. */
enum flam_code export_format_of(const char *path, enum export_subject subject,
                                enum export_format *format, struct flam_error *error);

/* For a Content-Type header. Static text. */
const char *export_media_type(enum export_format format);

/* The stream need not be seekable, and stays open. */
enum flam_code export_to_stream(const struct source *source, const struct export_request *request,
                                enum export_format format, FILE *stream, struct flam_error *error);

/* In the format of the path's extension, whole or not at all. */
enum flam_code export_to_path(const struct source *source, const struct export_request *request,
                              const char *path, struct flam_error *error);

#endif
