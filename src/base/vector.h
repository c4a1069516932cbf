/*
 * Level vectors, as complex numbers: north + i east on the plane, and forward + i starboard on a
 * vehicle. Headings run clockwise from north, so a body vector b lies along e^(i heading) b.
 */
#ifndef FLAM_BASE_VECTOR_H
#define FLAM_BASE_VECTOR_H

#include <complex.h>
#include <math.h>

static inline double complex vector_make(double real, double imaginary)
{
    /* Not real + I * imaginary, which turns an infinite part into NaN. */
    const union {
        double parts[2];
        double complex whole;
    } vector = {{real, imaginary}};

    return vector.whole;
}

static inline double complex vector_load(const double *parts)
{
    return vector_make(parts[0], parts[1]);
}

static inline void vector_store(double *parts, double complex vector)
{
    parts[0] = creal(vector);
    parts[1] = cimag(vector);
}

/* e^(i angle) */
static inline double complex vector_turn(double angle_rad)
{
    return vector_make(cos(angle_rad), sin(angle_rad));
}

/* i times the vector: a quarter turn clockwise, and so its derivative with respect to heading. */
static inline double complex vector_across(double complex vector)
{
    return vector_make(-cimag(vector), creal(vector));
}

static inline double vector_norm2(double complex vector)
{
    return creal(vector) * creal(vector) + cimag(vector) * cimag(vector);
}

static inline double square(double value)
{
    return value * value;
}

#endif
