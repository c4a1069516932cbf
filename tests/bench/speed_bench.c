/* The figures of docs/performance.md. It fails if one misses its limit. */
#include <stdio.h>

#include "tests/bench/speed.h"

static const char USAGE[] =
    "usage: speed_bench [--short] [resolve|live|tiers|ingest|station]\n"
    "--short takes missions of 2 and 6 hours, for profiling; the limits are not meant for those\n";

static int open_station(void **state)
{
    struct bench *bench = *state;
    void *station = NULL;
    int result = station_setup(&station);
    bench->station = station;
    return result;
}

static int close_station(void **state)
{
    const struct bench *bench = *state;
    void *station = bench->station;
    return station_teardown(&station);
}

int main(int argc, char **argv)
{
    struct bench bench = {.mission_s = 11 * HOUR_S, .long_mission_s = 110 * HOUR_S};
    const struct CMUnitTest parts[] = {
        {"resolve", bench_resolve, NULL, NULL, &bench},
        {"live", bench_live, NULL, NULL, &bench},
        {"tiers", bench_tiers, NULL, NULL, &bench},
        {"ingest", bench_ingest, open_station, close_station, &bench},
        {"station", bench_station, open_station, close_station, &bench},
    };

    for (int i = 1; i < argc; i++) {
        bool known = strcmp(argv[i], "--short") == 0;
        if (known)
            bench = (struct bench){.mission_s = 2 * HOUR_S, .long_mission_s = 6 * HOUR_S};
        for (size_t part = 0; part < sizeof parts / sizeof *parts; part++) {
            if (strcmp(argv[i], parts[part].name) == 0) {
                cmocka_set_test_filter(argv[i]);
                known = true;
            }
        }
        if (!known) {
            fputs(USAGE, stderr);
            return 2;
        }
    }
    int failures = cmocka_run_group_tests(parts, NULL, NULL);
    if (bench.misses > 0)
        printf("Figures that missed their limit: %d\n", bench.misses);
    return failures > 0 || bench.misses > 0;
}
