#include "src/model/imu.h"

#include "src/model/state.h"

/* Columns */
enum {
    CORE_0 = 0,
    CORE_1 = CORE_SIZE,
    INERTIAL_0 = 2 * CORE_SIZE,
    INERTIAL_1 = INERTIAL_0 + INERTIAL_SIZE,
    COLUMNS = INERTIAL_1 + INERTIAL_SIZE
};

/* One of the IMU's integrals, turned onto the plane. */
struct integral {
    double complex value;
    double complex per_bias;
    double late; /* the share of its heading that is the second keyframe's */
};

static struct integral turn_integral(double complex integral, double complex rotation,
                                     double complex bias, double heading_rad, double missed_rad,
                                     double late)
{
    const double complex frame = vector_turn(heading_rad + late * missed_rad);

    return (struct integral){frame * (integral - rotation * bias), -frame * rotation, late};
}

static void add_integral(struct vector_rows rows, const struct integral *integral, double weight)
{
    const double complex per_heading = weight * vector_across(integral->value);

    rows_add_scalar(rows, INERTIAL_0 + INERTIAL_HEADING, (1.0 - integral->late) * per_heading);
    rows_add_scalar(rows, INERTIAL_1 + INERTIAL_HEADING, integral->late * per_heading);
    rows_add_vector(rows, INERTIAL_0 + INERTIAL_ACCEL_BIAS, weight * integral->per_bias / 2.0);
    rows_add_vector(rows, INERTIAL_1 + INERTIAL_ACCEL_BIAS, weight * integral->per_bias / 2.0);
}

static void evaluate(const void *data, const double *const *x, double *residual, double *jacobian)
{
    const struct imu_factor *factor = data;
    const struct leg_imu *imu = &factor->imu;
    const double *start = x[2], *end = x[3];
    const double half_s = factor->duration_s / 2.0;
    const double per_mps = 1.0 / factor->velocity_sigma_mps, per_m = 1.0 / factor->position_sigma_m;
    const double per_rad = 1.0 / factor->heading_sigma_rad;

    const double heading_rad = start[INERTIAL_HEADING];
    const double missed_rad = end[INERTIAL_HEADING] - heading_rad - imu->turn_rad;
    const double complex bias =
        (vector_load(&start[INERTIAL_ACCEL_BIAS]) + vector_load(&end[INERTIAL_ACCEL_BIAS])) / 2.0;
    const struct integral gained =
        turn_integral(imu->velocity_mps, imu->rotation_s, bias, heading_rad, missed_rad, 1.0 / 2.0);
    const struct integral moved = turn_integral(imu->displacement_m, imu->rotation_s2, bias,
                                                heading_rad, missed_rad, 1.0 / 3.0);
    const double complex v0 = vector_load(&start[INERTIAL_VELOCITY]);
    const double complex v1 = vector_load(&end[INERTIAL_VELOCITY]);
    const double complex chord_m =
        vector_load(&x[1][CORE_POSITION]) - vector_load(&x[0][CORE_POSITION]);

    vector_store(&residual[IMU_ROW_VELOCITY], per_mps * (v1 - v0 - gained.value));
    vector_store(&residual[IMU_ROW_POSITION],
                 per_m * (chord_m - half_s * (v0 + v1 - gained.value) - moved.value));
    residual[IMU_ROW_HEADING] =
        per_rad * (missed_rad + half_s * (start[INERTIAL_GYRO_BIAS] + end[INERTIAL_GYRO_BIAS]));
    if (jacobian == NULL)
        return;

    const struct vector_rows velocity = {&jacobian[IMU_ROW_VELOCITY * COLUMNS],
                                         &jacobian[(IMU_ROW_VELOCITY + 1) * COLUMNS]};
    const struct vector_rows position = {&jacobian[IMU_ROW_POSITION * COLUMNS],
                                         &jacobian[(IMU_ROW_POSITION + 1) * COLUMNS]};
    double *heading = &jacobian[IMU_ROW_HEADING * COLUMNS];

    rows_add_vector(velocity, INERTIAL_0 + INERTIAL_VELOCITY, -per_mps);
    rows_add_vector(velocity, INERTIAL_1 + INERTIAL_VELOCITY, per_mps);
    add_integral(velocity, &gained, -per_mps);

    rows_add_vector(position, CORE_0 + CORE_POSITION, -per_m);
    rows_add_vector(position, CORE_1 + CORE_POSITION, per_m);
    rows_add_vector(position, INERTIAL_0 + INERTIAL_VELOCITY, -per_m * half_s);
    rows_add_vector(position, INERTIAL_1 + INERTIAL_VELOCITY, -per_m * half_s);
    add_integral(position, &gained, per_m * half_s);
    add_integral(position, &moved, -per_m);

    heading[INERTIAL_0 + INERTIAL_HEADING] = -per_rad;
    heading[INERTIAL_1 + INERTIAL_HEADING] = per_rad;
    heading[INERTIAL_0 + INERTIAL_GYRO_BIAS] = per_rad * half_s;
    heading[INERTIAL_1 + INERTIAL_GYRO_BIAS] = per_rad * half_s;
}

struct factor imu_describe(const struct imu_factor *imu, const int variables[4])
{
    return (struct factor){
        .evaluate = evaluate,
        .data = imu,
        .data_size = sizeof *imu,
        .variables = variables,
        .variable_count = 4,
        .rows = IMU_ROWS,
    };
}
