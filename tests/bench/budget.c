/* A whole refinement of the standard load: its time, and its memory against the budget. */
#include "tests/bench/speed.h"

static const double SMALL_BUDGET_BYTES = 384 * MIB;

/* A station keeps records on its disk. Kept here, they would count as the refinement's memory. */
static enum flam_code discard(void *context, const struct flam_record_key *key, const uint8_t *data,
                              size_t size, struct flam_error *error)
{
    (void)context, (void)key, (void)data, (void)size, (void)error;
    return FLAM_OK;
}

static void refine(struct bench *bench, const struct flam_settings *settings,
                   const struct sim_options *options)
{
    struct flam_memory *memory = flam_memory_create();
    struct flam_estimator *refined;
    struct flam_error error;
    struct sim *sim;
    uint32_t ids[SIM_MAX_VEHICLES];
    assert_non_null(memory);
    assert_ok(sim_create(options, &sim, &error), &error);
    load_advance(sim, options, options->start_s + bench->mission_s, memory, NULL);
    sim_destroy(sim);
    for (int v = 0; v < options->vehicle_count; v++)
        ids[v] = v + 1;

    struct flam_archive archive = flam_memory_archive(memory);
    archive.put = discard;
    measure_forget_peak();
    double baseline_bytes = measure_peak_bytes(), began_s = measure_now_s();
    assert_ok(flam_refine(settings, &archive, ids, options->vehicle_count, NULL, &refined, &error),
              &error);
    measure_note("refined from the samples in %.0f s", measure_now_s() - began_s);
    measure_at_most(bench, "memory of a refinement, MiB",
                    (measure_peak_bytes() - baseline_bytes) / MIB,
                    (double)settings->refine_memory_bytes / MIB);
    flam_estimator_destroy(refined);
    flam_memory_destroy(memory);
}

void bench_budget(void **state)
{
    struct sim_options options = load_standard(*state);
    struct flam_settings settings = load_settings(&options);
    refine(*state, &settings, &options);
    settings.refine_memory_bytes = (size_t)SMALL_BUDGET_BYTES;
    refine(*state, &settings, &options);
}
