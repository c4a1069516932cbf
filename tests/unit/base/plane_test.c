#include "src/base/angle.h"
#include "tests/support/check.h"

static void a_degree_has_its_geodetic_length(void **state)
{
    struct flam_plane plane;
    double east_m, north_m;

    (void)state;
    flam_plane_init(&plane, 45.0, 10.0);
    assert_true(flam_plane_project(&plane, 45.001, 10.001, &east_m, &north_m));
    assert_near(north_m, 111.132, 0.002);
    assert_near(east_m, 78.846, 0.002);
}

static void places_come_back_across_the_antimeridian_and_near_the_pole(void **state)
{
    const double origins_deg[][2] = {{-16.8, 179.999}, {89.9, 0.0}, {0.0, 0.0}, {64.5, -149.0}};

    (void)state;
    for (size_t i = 0; i < sizeof origins_deg / sizeof *origins_deg; i++) {
        struct flam_plane plane;
        double lat_deg, lon_deg, east_m, north_m;

        flam_plane_init(&plane, origins_deg[i][0], origins_deg[i][1]);
        flam_plane_locate(&plane, 90e3, 40e3, &lat_deg, &lon_deg);
        assert_between(lon_deg, -180.0, 180.0);
        assert_true(flam_plane_project(&plane, lat_deg, lon_deg, &east_m, &north_m));
        assert_near(east_m, 90e3, 1e-6);
        assert_near(north_m, 40e3, 1e-6);
    }
}

static void meridians_lean_towards_the_pole(void **state)
{
    struct flam_plane plane;

    (void)state;
    flam_plane_init(&plane, 45.0, 0.0);
    assert_near(flam_plane_north_rad(&plane, 10e3, 0.0) / RAD_PER_DEG, -0.09, 0.001);
}

static void the_antipode_is_not_mistaken_for_the_origin(void **state)
{
    struct flam_plane plane;
    double east_m, north_m;

    (void)state;
    flam_plane_init(&plane, 0.0, 20.0);
    assert_false(flam_plane_project(&plane, 0.0, -160.0, &east_m, &north_m));
    assert_true(isinf(east_m));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_degree_has_its_geodetic_length),
        cmocka_unit_test(places_come_back_across_the_antimeridian_and_near_the_pole),
        cmocka_unit_test(meridians_lean_towards_the_pole),
        cmocka_unit_test(the_antipode_is_not_mistaken_for_the_origin),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
