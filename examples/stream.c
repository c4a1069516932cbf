/*
 * What a vehicle does: streams its readings through a spool, and at the surface asks for its
 * corrected position and the current. The dive is made up, so use a scratch daemon.
 *
 *     cc stream.c $(pkg-config --cflags --libs flam-client) -o stream
 *     ./stream SPOOL [CREDENTIALS]
 */
#include <flam/client.h>
#include <stdio.h>
#include <time.h>

enum {
    DIVE_S = 600,
    FIX_EVERY_S = 60,
};

static const double SURFACE_S = 120.0;

/* Heading north at 1 m/s, while the water carries it 0.3 m/s east. Returns how many there are. */
static size_t read_sensors(double start_s, int second, struct flam_sample samples[3])
{
    double now_s = start_s + second;
    double lat_deg = 36.8 + 1.0 * second / 110970.0;
    double lon_deg = -121.95 + 0.3 * second / 89240.0;

    samples[0] = (struct flam_sample){.kind = FLAM_HEADING, .time_s = now_s, .value = {0.0}};
    samples[1] = (struct flam_sample){.kind = FLAM_WATER_SPEED, .time_s = now_s, .value = {1.0}};
    samples[2] =
        (struct flam_sample){.kind = FLAM_FIX, .time_s = now_s, .value = {lat_deg, lon_deg}};
    return second % FIX_EVERY_S == 0 ? 3 : 2;
}

/* Works whether or not there is a link. */
static enum flam_code dive(struct flam_sender *sender, const char *vehicle,
                           struct flam_error *error)
{
    double start_s = (double)time(NULL) - DIVE_S;
    enum flam_code code = FLAM_OK;

    for (int second = 0; code == FLAM_OK && second <= DIVE_S; second++) {
        struct flam_sample samples[3];
        size_t count = read_sensors(start_s, second, samples);

        code = flam_sender_add(sender, vehicle, samples, count, error);
    }
    return code;
}

static enum flam_code surface(struct flam_sender *sender, struct flam_client *client,
                              const char *vehicle, struct flam_error *error)
{
    struct flam_subscription subscription = {.grid_reach = 1};
    struct flam_update update;

    snprintf(subscription.vehicle, sizeof subscription.vehicle, "%s", vehicle);
    if (flam_sender_flush(sender, SURFACE_S, error) != FLAM_OK ||
        flam_client_wait(client, false, SURFACE_S, error) != FLAM_OK ||
        flam_client_subscribe(client, &subscription, error) != FLAM_OK ||
        flam_client_next(client, SURFACE_S, &update, error) != FLAM_OK)
        return error->code;

    /* There is a grid once the vehicle is located, and the vehicle is at its centre. */
    if (update.grid_count > 0) {
        const struct flam_position *at = &update.vehicles[0].position;
        const struct flam_flow *flow = &update.grid[update.grid_count / 2].flow;

        printf("position %.6f %.6f, sigma %.1f m\n", at->lat_deg, at->lon_deg, at->sigma_east_m);
        printf("current %.2f east %.2f north, in m/s\n", flow->east_mps, flow->north_mps);
    }
    flam_update_free(&update);
    return FLAM_OK;
}

int main(int argc, char **argv)
{
    if (argc != 2 && argc != 3) {
        fprintf(stderr, "usage: stream SPOOL [CREDENTIALS]\n");
        return 2;
    }

    const struct flam_client_options options = {.credentials_path = argv[2]};
    const struct flam_sender_options spool = {.spool_path = argv[1]};
    struct flam_client *client = NULL;
    struct flam_sender *sender = NULL;
    struct flam_error error;
    enum flam_code code = flam_client_create(&options, &client, &error);

    if (code == FLAM_OK)
        code = flam_sender_create(&options, &spool, &sender, &error);
    if (code == FLAM_OK) {
        const char *vehicle = flam_client_vehicle(client) ? flam_client_vehicle(client) : "example";

        code = dive(sender, vehicle, &error);
        if (code == FLAM_OK)
            code = surface(sender, client, vehicle, &error);
    }
    if (code != FLAM_OK)
        fprintf(stderr, "stream: %s\n", error.text);
    flam_sender_destroy(sender);
    flam_client_destroy(client);
    return code == FLAM_OK ? 0 : 1;
}
