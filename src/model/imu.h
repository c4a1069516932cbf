/*
 * An inertial leg of duration T, with Δψ, Δv and Δp integrated from the IMU, and the biases a and g
 * the means of those at its ends:
 *
 *   m   = ψ₁ − ψ₀ − Δψ
 *   r_v = v₁ − v₀ − e^i(ψ₀ + m/2) (Δv − a ∫R)
 *   r_p = p₁ − p₀ − v₀ T − e^i(ψ₀ + m/3) (Δp − a ∬R)
 *   r   = (r_v / σ_v, (r_p − r_v T/2) / σ_p, (m + g T) / σ_ψ)
 *
 * Whatever the gyro missed, m, built up evenly, which is why a half and a third of it turn Δv and
 * Δp. Taking r_v T/2 from r_p makes the two independent under white noise.
 */
#ifndef FLAM_MODEL_IMU_H
#define FLAM_MODEL_IMU_H

#include "src/condense/leg.h"
#include "src/solver/graph.h"

enum {
    IMU_ROW_VELOCITY = 0,
    IMU_ROW_POSITION = 2,
    IMU_ROW_HEADING = 4,
    IMU_ROWS = 5
};

struct imu_factor {
    struct leg_imu imu;
    double duration_s;
    double velocity_sigma_mps, position_sigma_m, heading_sigma_rad;
};

/* The variables: both cores, then both inertial states. The factor points to both arguments. */
struct factor imu_describe(const struct imu_factor *imu, const int variables[4]);

#endif
