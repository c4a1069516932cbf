/* The map's basis, its prior, and its queries. */
#include "src/map/field.h"
#include "src/map/prior.h"
#include "tests/support/check.h"

static double complex sheared(double complex place_m)
{
    return vector_make(0.1 + 0.002 * cimag(place_m), -0.3 + 0.001 * creal(place_m));
}

static void a_linear_current_is_reproduced_by_either_basis(void **state)
{
    const double steady[FIELD_MAX_PARTS] = {1.0};
    struct flam_settings settings;
    struct field field, copy;

    (void)state;
    flam_settings_init(&settings);
    settings.cell_m = 10.0;
    for (settings.basis = FLAM_CUBIC; settings.basis <= FLAM_BILINEAR; settings.basis++) {
        field_init(&field, &settings);
        for (int k = 0; k < 400; k++) {
            const int east = k % 20 - 10, north = k / 20 - 10;
            const int site = field_add_node(&field, east, north);

            require(site >= 0, "out of memory");
            vector_store(field_value(&field, site), sheared(10.0 * vector_make(north, east)));
        }
        assert_int_equal(field.node_count, 400);
        assert_true(field_copy(&copy, &field));
        field_free(&field);
        for (int k = -20; k <= 20; k++) {
            const double complex place_m = vector_make(3.7 * k, -2.9 * k);

            assert_near(cabs(field_current(&copy, place_m, steady) - sheared(place_m)), 0.0, 1e-12);
        }
        field_free(&copy);
    }
}

static void far_from_any_node_the_answer_is_the_prior(void **state)
{
    const double steady[FIELD_MAX_PARTS] = {1.0};
    const double complex places_m[] = {vector_make(1e5, 0.0), vector_make(INFINITY, NAN)};
    struct flam_settings settings;
    struct field field;

    (void)state;
    flam_settings_init(&settings);
    field_init(&field, &settings);
    field.mean[1] = 0.25;
    field.variance[0] = 0.09;
    field.mean_covariance[0] = field.mean_covariance[3] = 0.16;
    assert_true(field_add_node(&field, 0, 0) >= 0);
    for (int i = 0; i < 2; i++) {
        assert_near(cimag(field_current(&field, places_m[i], steady)), 0.25, 1e-12);
        assert_near(creal(field_sigma(&field, places_m[i], steady)), 0.5, 1e-12);
        assert_false(field_measured(&field, places_m[i]));
    }
    field_free(&field);
}

/* In a flow without divergence, a component keeps its value further along itself than across. */
static void the_prior_favours_flow_without_divergence(void **state)
{
    double here[2][2], northward[2][2];

    (void)state;
    prior_kernel(PRIOR_STEADY, (struct offset){0, 0}, here);
    prior_kernel(PRIOR_STEADY, (struct offset){.north = 2}, northward);
    assert_near(here[0][0], 1.0, 1e-12);
    assert_near(here[1][1], 1.0, 1e-12);
    assert_true(northward[0][0] > northward[1][1] + 0.3);
}

/* What the parents do not explain of a node is uncorrelated with each, and whitens to one. */
static void a_conditional_is_the_kernels_own(void **state)
{
    const struct offset parents[] = {{1, 0}, {0, 1}, {-1, -1}, {2, 1}};
    struct conditional conditional;
    double left[2][2];

    (void)state;
    prior_condition(PRIOR_TIDAL, parents, 4, &conditional);
    for (int q = 3; q >= -1; q--) {
        const struct offset other = q >= 0 ? parents[q] : (struct offset){0};

        prior_kernel(PRIOR_TIDAL, other, left);
        for (int p = 0; p < 4; p++) {
            double kernel[2][2];

            prior_kernel(
                PRIOR_TIDAL,
                (struct offset){other.east - parents[p].east, other.north - parents[p].north},
                kernel);
            for (int k = 0; k < 8; k++)
                left[k / 4][k % 2] -=
                    conditional.weights[p][k / 4][k / 2 % 2] * kernel[k / 2 % 2][k % 2];
        }
        for (int k = 0; k < 4 && q >= 0; k++)
            assert_near(left[k / 2][k % 2], 0.0, 1e-9);
    }
    for (int row = 0; row < 2; row++) {
        const double *w = conditional.whitening[row];

        assert_near(w[0] * w[0] * left[0][0] + 2.0 * w[0] * w[1] * left[0][1] +
                        w[1] * w[1] * left[1][1],
                    1.0, 1e-9);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_linear_current_is_reproduced_by_either_basis),
        cmocka_unit_test(far_from_any_node_the_answer_is_the_prior),
        cmocka_unit_test(the_prior_favours_flow_without_divergence),
        cmocka_unit_test(a_conditional_is_the_kernels_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
