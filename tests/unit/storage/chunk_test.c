#include "storage/chunk.h"

#include <float.h>

#include "src/base/array.h"
#include "src/base/random.h"
#include "tests/unit/storage/database.h"

/* Short decimals, their awkward neighbours, and full doubles. */
static double draw_value(struct flam_random *random, unsigned style)
{
    static const double ODD[] = {0.0,  -0.0,      DBL_TRUE_MIN,      -DBL_MAX,
                                 1e-9, 0.1 + 0.2, 9007199254740993.0};
    const double decimal = round(flam_random_normal(random) * 300.0) / 1e4;

    if (style == 0 || (style == 1 && flam_random_below(random, 50) > 0))
        return decimal;
    return style == 2 ? flam_random_normal(random) : ODD[flam_random_below(random, COUNT_OF(ODD))];
}

static size_t draw_entries(struct flam_random *random, struct entry entries[CHUNK_CAPACITY])
{
    const enum flam_kind kind = (enum flam_kind)flam_random_below(random, FLAM_KIND_COUNT);
    const struct flam_kind_info *info = flam_kind_info(kind);
    const size_t count = 1 + flam_random_below(random, CHUNK_CAPACITY);
    const unsigned style = (unsigned)flam_random_below(random, 4);
    double time_s = flam_random_below(random, 2) ? START_S : -3.0;

    for (size_t i = 0; i < count; i++) {
        time_s += style == 0 ? 0.125 : flam_random_uniform(random, 1e-3, 10.0);
        entries[i] = (struct entry){.sample = {.kind = kind, .time_s = time_s}};
        for (int j = 0; j < info->value_count; j++)
            entries[i].sample.value[j] = draw_value(random, style);
        if (info->sigma_column != NULL)
            entries[i].sample.sigma = draw_value(random, style);
        if (flam_random_below(random, 100) == 0)
            entries[i].verdict = FLAM_DROP_IMPLAUSIBLE_FIX;
    }
    return count;
}

static void every_bit_comes_back(void **state)
{
    struct flam_random random = flam_random_seed(1);
    struct entry entries[CHUNK_CAPACITY] = {0}, decoded[CHUNK_CAPACITY];
    uint8_t data[CHUNK_MAX_BYTES];

    (void)state;
    for (int round = 0; round < 500; round++) {
        const size_t count = draw_entries(&random, entries);
        const size_t size = chunk_encode(entries, count, data);

        assert_true(chunk_decode(data, size, entries[0].sample.kind, count, decoded));
        for (size_t i = 0; i < count; i++) {
            assert_same_sample(&decoded[i].sample, &entries[i].sample);
            assert_int_equal(decoded[i].verdict, entries[i].verdict);
        }
    }
}

static void short_decimals_take_two_bytes(void **state)
{
    struct flam_random random = flam_random_seed(2);
    struct entry entries[CHUNK_CAPACITY];
    uint8_t data[CHUNK_MAX_BYTES];

    (void)state;
    for (size_t i = 0; i < CHUNK_CAPACITY; i++)
        entries[i] = (struct entry){
            .sample = {FLAM_IMU,
                       (10 * START_S + (double)i) / 10,
                       {draw_value(&random, 0), draw_value(&random, 0), i % 2 ? -0.0 : 0.0},
                       0.0}};
    assert_in_range(chunk_encode(entries, CHUNK_CAPACITY, data), 1, 6 * CHUNK_CAPACITY);
}

/* Each copy is of its exact size, so that the sanitizer sees any read past the end. */
static void a_chunk_of_the_wrong_size_is_refused(void **state)
{
    struct flam_random random = flam_random_seed(3);
    struct entry entries[CHUNK_CAPACITY] = {0}, decoded[CHUNK_CAPACITY];
    uint8_t data[CHUNK_MAX_BYTES + 1] = {0};

    (void)state;
    for (int round = 0; round < 300; round++) {
        const size_t count = draw_entries(&random, entries);
        const size_t size = chunk_encode(entries, count, data);
        const size_t cut = round % 10 == 0 ? size + 1 : 1 + flam_random_below(&random, size - 1);
        uint8_t *copy = malloc(cut);

        require(copy != NULL, "out of memory");
        memcpy(copy, data, cut);
        assert_false(chunk_decode(copy, cut, entries[0].sample.kind, count, decoded));
        free(copy);
    }
    assert_false(chunk_decode(data, sizeof data, FLAM_IMU, CHUNK_CAPACITY + 1, decoded));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_bit_comes_back),
        cmocka_unit_test(short_decimals_take_two_bytes),
        cmocka_unit_test(a_chunk_of_the_wrong_size_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
