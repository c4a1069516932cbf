#include "tests/support/dive.h"

#include <fcntl.h>
#include <unistd.h>

static struct flam_sample dive_sample(size_t number)
{
    size_t second = number / DIVE_SAMPLES_PER_S;
    double elapsed_s = (double)second;
    const struct flam_sample samples[DIVE_SAMPLES_PER_S] = {
        {FLAM_HEADING, DIVE_START_S + elapsed_s, {0.0}, 0.0},
        {FLAM_WATER_SPEED, DIVE_START_S + elapsed_s, {1.0, 0.0}, 0.0},
        {FLAM_LOCAL_FIX, DIVE_START_S + elapsed_s, {DIVE_CURRENT_MPS * elapsed_s, elapsed_s}, 1.0},
    };

    return samples[number % DIVE_SAMPLES_PER_S];
}

struct flam_sample *dive_samples(size_t first, size_t end)
{
    struct flam_sample *samples = calloc(end - first, sizeof *samples);

    require(samples != NULL, "out of memory");
    for (size_t i = first; i < end; i++)
        samples[i - first] = dive_sample(i);
    return samples;
}

struct flam_client *dive_client(const struct flam_client_options *options)
{
    struct flam_client *client;
    struct flam_error error;

    assert_ok(flam_client_create(options, &client, &error), &error);
    return client;
}

struct flam_sender *dive_sender(const struct flam_client_options *options, const char *spool_path,
                                bool give_up)
{
    const struct flam_sender_options how = {.spool_path = spool_path, .give_up = give_up};
    struct flam_sender *sender;
    struct flam_error error;

    assert_ok(flam_sender_create(options, &how, &sender, &error), &error);
    return sender;
}

struct flam_tally dive_send(struct flam_client *client, size_t first, size_t end)
{
    struct flam_sample *samples = dive_samples(first, end);
    struct flam_receipt receipt = {0};
    struct flam_error error;

    assert_ok(flam_client_send(client, "auv", samples, end - first, &receipt, &error), &error);
    free(samples);
    return receipt.tally;
}

void dive_add(struct flam_sender *sender, size_t first, size_t end)
{
    struct flam_sample *samples = dive_samples(first, end);
    struct flam_error error;

    assert_ok(flam_sender_add(sender, "auv", samples, end - first, &error), &error);
    free(samples);
}

void dive_assert_stored(const struct flam_client_options *options, size_t end)
{
    struct flam_client *client = dive_client(options);
    struct flam_samples page = {0};
    struct flam_span span = ALL_TIME;
    struct flam_error error;
    size_t count = 0;

    for (bool more = true; more;) {
        assert_ok(flam_client_samples(client, "auv", &span, &page, &more, &error), &error);
        for (size_t i = 0; i < page.count; i++) {
            const struct flam_sample *found = &page.items[i], sent = dive_sample(count++);

            require(found->kind == sent.kind && found->time_s == sent.time_s &&
                        found->value[0] == sent.value[0] && found->value[1] == sent.value[1] &&
                        found->sigma == sent.sigma,
                    "sample %zu is not the one that was sent", count - 1);
        }
    }
    assert_int_equal(count, end);
    flam_samples_free(&page);
    flam_client_destroy(client);
}

const char *dive_credentials(struct station *station, const char *server, struct flam_grant *grant)
{
    struct flam_client *client =
        dive_client(OPTIONS(.server = station_path(station, "flamd.sock")));
    const char *path = station_path(station, "auv.flam");
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    struct flam_error error;

    assert_ok(flam_client_token_add(client, "auv", FLAM_ROLE_VEHICLE, NULL, grant, &error), &error);
    assert_ok(flam_credentials_write(fd, server, grant, &error), &error);
    close(fd);
    flam_client_destroy(client);
    return path;
}
