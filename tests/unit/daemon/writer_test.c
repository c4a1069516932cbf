#include "daemon/writer.h"

#include <semaphore.h>

#include "src/base/array.h"
#include "src/base/error.h"
#include "storage/vehicles.h"
#include "tests/unit/storage/database.h"

struct gate {
    sem_t reached, opened;
};

/* Admits a vehicle, and then ends as it was told to. */
struct errand {
    const char *vehicle;
    enum flam_code outcome;
    int times_done;
    struct writer_job job;
};

static enum flam_code wait_at_gate(struct store *store, void *context, struct flam_error *error)
{
    struct gate *gate = context;

    (void)store;
    (void)error;
    sem_post(&gate->reached);
    sem_wait(&gate->opened);
    return FLAM_OK;
}

static void do_nothing(struct writer_job *job)
{
    (void)job;
}

static enum flam_code run_errand(struct store *store, void *context, struct flam_error *error)
{
    const struct errand *errand = context;
    uint32_t id;

    TRY(vehicles_admit(store, errand->vehicle, SIZE_MAX, &id, error));
    return errand->outcome == FLAM_OK ? FLAM_OK : FAIL(error, errand->outcome, "as ordered");
}

static void count_done(struct writer_job *job)
{
    ((struct errand *)job->context)->times_done++;
}

/* The writer is held up meanwhile, so that they reach it as one group. */
static void run_together(struct database *database, struct errand *errands, size_t count)
{
    struct gate gate;
    struct writer_job holder = {
        .mode = STORE_WRITE, .work = wait_at_gate, .done = do_nothing, .context = &gate};
    struct writer *writer;
    struct flam_error error;

    sem_init(&gate.reached, 0, 0);
    sem_init(&gate.opened, 0, 0);
    assert_ok(writer_create(database->writer, &writer, &error), &error);
    writer_submit(writer, &holder);
    sem_wait(&gate.reached);
    for (size_t i = 0; i < count; i++) {
        errands[i].job = (struct writer_job){
            .mode = STORE_DURABLE, .work = run_errand, .done = count_done, .context = &errands[i]};
        writer_submit(writer, &errands[i].job);
    }
    sem_post(&gate.opened);
    writer_destroy(writer);
}

static void a_job_that_breaks_fails_alone(void **state)
{
    struct database *database = *state;
    struct errand errands[] = {
        {.vehicle = "before"},
        {.vehicle = "damaged", .outcome = FLAM_IO},
        {.vehicle = "after"},
    };
    struct flam_error error;
    struct vehicle vehicle;

    run_together(database, errands, COUNT_OF(errands));
    for (size_t i = 0; i < COUNT_OF(errands); i++) {
        assert_int_equal(errands[i].times_done, 1);
        assert_int_equal(errands[i].job.error.code, errands[i].outcome);
        assert_int_equal(vehicles_find(database->reader, errands[i].vehicle, &vehicle, &error),
                         errands[i].outcome == FLAM_OK ? FLAM_OK : FLAM_NOT_FOUND);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        DATABASE_TEST(a_job_that_breaks_fails_alone),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
