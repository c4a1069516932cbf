#include "client/import/import.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "client/import/log_reader.h"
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
    char stem[FLAM_NAME_SIZE];

    intake->summary->named = intake->options->vehicle != NULL;
    find_stem(strcmp(intake->path, "-") == 0 ? "stdin" : intake->path, stem);
    if (intake_name(intake, intake->summary->named ? intake->options->vehicle : lines_trim(stem),
                    error) != FLAM_OK)
        return INTAKE_FAIL(intake, error, error->code, "%s; name the vehicle with --vehicle",
                           error->text);
    return FLAM_OK;
}

static enum flam_code read_text(struct lines *lines, struct flam_error *error)
{
    lines->intake->summary->format = "CSV";
    return log_read(lines, error);
}

static enum flam_code read_feed(struct intake *intake, struct feed *feed, struct flam_error *error)
{
    struct lines lines;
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
    TRY(feed_open(&intake, &feed, error));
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
    intake_tell_lacks(&intake, intake_kinds(&intake), "");
    return FLAM_OK;
}
