#include "client/import/import.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "client/import/log_reader.h"
#include "client/import/nmea.h"
#include "client/import/nmea_sentence.h"
#include "client/import/pd0.h"
#include "client/import/slocum.h"
#include "client/import/table.h"
#include "src/base/text.h"

/* The file's name without its folder, its ".gz" and its extension. */
static void find_stem(const char *path, char stem[FLAM_NAME_SIZE])
{
    const char *slash = strrchr(path, '/');

    flam_text_copy(stem, FLAM_NAME_SIZE, slash != NULL ? slash + 1 : path);
    char *dot = strrchr(stem, '.');
    if (dot != NULL && dot > stem && strcasecmp(dot, ".gz") == 0) {
        *dot = '\0';
        dot = strrchr(stem, '.');
    }
    if (dot != NULL && dot > stem)
        *dot = '\0';
}

static enum flam_code name_vehicle(struct intake *intake, struct flam_error *error)
{
    const struct import_options *options = intake->options;
    const char *name = options->vehicle != NULL ? options->vehicle : options->default_vehicle;
    char stem[FLAM_NAME_SIZE];

    intake->summary->named = options->vehicle != NULL;
    find_stem(strcmp(intake->path, "-") == 0 ? "stdin" : intake->path, stem);
    if (intake_name(intake, name != NULL ? name : lines_trim(stem), error) == FLAM_OK)
        return FLAM_OK;
    return INTAKE_FAIL(intake, error, error->code, "%s; name the vehicle with --vehicle",
                       error->text);
}

struct text_format {
    const char *name;
    enum flam_code (*read)(struct lines *lines, struct flam_error *error);
};

static const struct text_format CSV = {"CSV", log_read};
static const struct text_format NMEA = {"NMEA 0183", nmea_read};
static const struct text_format SLOCUM = {"Slocum ASCII", slocum_read};

/* The first line that only one format has decides. *format stays NULL if there is none. */
static enum flam_code detect_text(struct lines *lines, const struct text_format **format,
                                  struct flam_error *error)
{
    while (*format == NULL && lines->number < TABLE_LONGEST_PREAMBLE) {
        bool is_header;
        char *line;

        TRY(lines_next(lines, &line, error));
        if (line == NULL)
            break;
        TRY(table_recognise(line, lines->intake->options, &is_header, error));
        if (slocum_recognise(line))
            *format = &SLOCUM;
        else if (nmea_find(line) != NULL || strstr(line, "!AIVD") != NULL)
            *format = line[0] == '#' ? NULL : &NMEA;
        else if (is_header)
            *format = &CSV;
    }
    return FLAM_OK;
}

static enum flam_code read_text(struct lines *lines, struct flam_error *error)
{
    const struct text_format *format = NULL;
    struct lines_mark mark = lines_mark(lines);
    enum flam_code code = detect_text(lines, &format, error);

    lines_rewind(lines, mark);
    TRY(code);
    /* The CSV reader says best what a file with no header lacks. */
    if (format == NULL)
        return log_read(lines, error);
    lines->intake->summary->format = format->name;
    return format->read(lines, error);
}

static enum flam_code read_feed(struct intake *intake, struct feed *feed, struct flam_error *error)
{
    struct lines lines;
    bool is_pd0;

    TRY(pd0_recognise(feed, &is_pd0, error));
    if (is_pd0) {
        intake->summary->format = "PD0";
        return pd0_read(intake, feed, error);
    }

    enum flam_code code = lines_open(&lines, intake, feed, error);
    if (code == FLAM_OK)
        code = read_text(&lines, error);
    lines_close(&lines);
    return code;
}

enum flam_code import_read(const char *path, const struct import_options *options,
                           const struct import_sink *sink, struct import_summary *summary,
                           struct flam_error *error)
{
    struct intake intake;
    struct feed *feed;

    intake_init(&intake, path, options, sink, summary);
    TRY(feed_open_file(&intake, &feed, error));
    enum flam_code code = name_vehicle(&intake, error);
    if (code == FLAM_OK)
        code = read_feed(&intake, feed, error);
    feed_close(feed);
    if (code != FLAM_OK)
        return code;

    intake.place = 0;
    intake.place_is_byte = false;
    if (intake_kinds(&intake) == 0)
        return INTAKE_FAIL(&intake, error, FLAM_INVALID, "it holds no reading that can be used");
    intake_tell_lacks(&intake, 0, "");
    return FLAM_OK;
}
