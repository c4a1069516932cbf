#include "src/estimator/feed.h"

#include <stdlib.h>
#include <string.h>

#include "src/base/array.h"
#include "src/base/error.h"
#include "src/estimator/record.h"

/* Raise it when condensing would make other legs of the same samples. */
static const double LEG_VERSION = 1;

/* A leg owns the sample at its end, so one on the hour is in the page before. */
static int64_t page_of_sample(double time_s)
{
    return record_page(nextafter(time_s, -INFINITY));
}

/* What a page must agree in to be of any use. */
static uint64_t page_format(const struct flam_settings *settings)
{
    const double format[] = {
        LEG_VERSION,
        sizeof(struct leg),
        settings->has_origin ? settings->origin_lat_deg : INFINITY,
        settings->has_origin ? settings->origin_lon_deg : INFINITY,
    };

    return record_hash(0, format, sizeof format);
}

/* What it must agree in to be up to date. Interpolation reaches into the pages on either side. */
static enum flam_code stamp_page(const struct feed *feed, int64_t page, uint64_t *stamp,
                                 struct flam_error *error)
{
    const double shape[] = {feed->settings->cell_m, feed->settings->max_range_m};
    uint64_t revision;

    TRY(feed->archive->revision(feed->archive->context, feed->vehicle, page - 1, page + 1,
                                &revision, error));
    *stamp = record_hash(revision, shape, sizeof shape);
    return FLAM_OK;
}

/* Condenses the key's page and stores it. *next_s is the first sample after the page. */
static enum flam_code make_page(struct feed *feed, const struct flam_record_key *key,
                                uint64_t stamp, bool replaces, double *next_s,
                                struct flam_error *error)
{
    const double from_s = (double)key->page * FLAM_PAGE_S;
    struct record_writer writer = {0};
    struct condensed condensed;

    TRY(condense(feed->settings, feed->archive, feed->vehicle, from_s, from_s + FLAM_PAGE_S,
                 &feed->page, &condensed, error));
    *next_s = condensed.next_s;
    if (feed->page.count == 0)
        return replaces ? feed->archive->put(feed->archive->context, key, NULL, 0, error) : FLAM_OK;
    record_write(&writer, feed->page.items, feed->page.count * sizeof *feed->page.items);
    record_write(&writer, &stamp, sizeof stamp);
    return record_put(&writer, page_format(feed->settings), feed->archive, key, error);
}

/* Takes the bytes for the feed's page if they will do. With no samples to go back to, any will. */
static bool adopt_page(struct feed *feed, int64_t page, const struct flam_bytes *bytes,
                       uint64_t stamp)
{
    struct record_reader reader;

    if (!record_open(&reader, bytes->data, bytes->size, page_format(feed->settings)) ||
        reader.left < sizeof stamp)
        return false;

    const size_t size = reader.left - sizeof stamp, count = size / sizeof(struct leg);

    if (page >= feed->expiry_page && memcmp(bytes->data + size, &stamp, sizeof stamp) != 0)
        return false;
    free(feed->page.items);
    feed->page = (struct legs){(void *)bytes->data, count, count};
    return true;
}

static enum flam_code load_page(struct feed *feed, struct flam_error *error)
{
    const struct flam_record_key key = {FLAM_RECORD_FACTORS, feed->vehicle, feed->next_page++};
    struct flam_record_key stored = key;
    struct flam_bytes bytes = {0};
    uint64_t stamp;
    double next_s;

    feed->page.count = feed->taken = 0;
    TRY(stamp_page(feed, key.page, &stamp, error));
    TRY(feed->archive->get(feed->archive->context, &stored, FLAM_SEEK_AT_OR_AFTER, &bytes, error));

    const bool exists = bytes.size > 0 && stored.page == key.page;

    if (exists && adopt_page(feed, key.page, &bytes, stamp))
        return FLAM_OK;
    free(bytes.data);
    TRY(make_page(feed, &key, stamp, exists, &next_s, error));
    if (feed->page.count > 0 || exists)
        return FLAM_OK;

    /* Skip to the next samples, or to the next legs: retention may have taken their samples. */
    feed->exhausted = bytes.size == 0 && next_s == INFINITY;
    feed->next_page = page_of_sample(next_s);
    if (bytes.size > 0 && stored.page < feed->next_page)
        feed->next_page = stored.page;
    return FLAM_OK;
}

double complex feed_first_fix_m(const struct feed *feed)
{
    for (size_t i = feed->taken; i < feed->page.count; i++)
        if (feed->page.items[i].fix.readings.count > 0.0)
            return feed->page.items[i].fix.position_m;
    return feed->beginning.fix_m;
}

const struct leg *feed_peek(const struct feed *feed)
{
    return feed->taken < feed->page.count ? &feed->page.items[feed->taken] : NULL;
}

enum flam_code feed_take(struct feed *feed, double until_s, struct legs *legs,
                         struct flam_error *error)
{
    for (;; feed->taken++) {
        /* Later samples are the live tier's: a feed that chased them might never end. */
        while (feed_peek(feed) == NULL && !feed->exhausted) {
            TRY(load_page(feed, error));
            feed->exhausted |=
                isfinite(feed->last_s) && feed->next_page > record_page(feed->last_s);
        }

        const struct leg *leg = feed_peek(feed);

        if (leg == NULL || leg->end_s > until_s)
            return FLAM_OK;
        if (legs != NULL && !ARRAY_PUSH(legs, *leg))
            return FAIL_NO_MEMORY(error);
    }
}

enum flam_code feed_open(struct feed *feed, const struct flam_settings *settings,
                         const struct flam_archive *archive, uint32_t vehicle, double after_s,
                         struct flam_error *error)
{
    struct flam_record_key key = {FLAM_RECORD_EXPIRY, vehicle, record_page(INFINITY)};
    struct flam_bytes bytes = {0};

    *feed = (struct feed){.settings = settings, .archive = archive, .vehicle = vehicle};
    TRY(condense_find_start(settings, archive, vehicle, &feed->beginning, error));
    TRY(condense_find_end(settings, archive, vehicle, &feed->last_s, error));
    TRY(archive->get(archive->context, &key, FLAM_SEEK_AT_OR_BEFORE, &bytes, error));
    free(bytes.data);
    feed->expiry_page = bytes.size > 0 ? key.page : INT64_MIN;
    feed->exhausted = !feed->beginning.has_fix && bytes.size == 0;
    feed->next_page = page_of_sample(after_s);
    return feed_take(feed, after_s, NULL, error);
}

void feed_free(struct feed *feed)
{
    free(feed->page.items);
}
