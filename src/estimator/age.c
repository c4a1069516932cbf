#include "src/estimator/age.h"

static const double EPOCHS_PER_MEMORY = 4.0;

double age_epoch_s(double map_memory_s)
{
    return map_memory_s / EPOCHS_PER_MEMORY;
}

static double epochs_until(double map_memory_s, double epoch_end_s, double time_s)
{
    if (!isfinite(epoch_end_s) || time_s <= epoch_end_s)
        return 0.0;
    return ceil((time_s - epoch_end_s) / age_epoch_s(map_memory_s));
}

double age_retained(double map_memory_s, double epoch_end_s, double time_s)
{
    return exp(-epochs_until(map_memory_s, epoch_end_s, time_s) / EPOCHS_PER_MEMORY);
}

/* The mean flow may change by about its own size, or the eddies'. */
static double mean_variance(const struct field *field)
{
    return vector_norm2(vector_load(field->mean)) / 2.0 + field->variance[0];
}

double age_full_variance(const struct field *field)
{
    return field->variance[0] + mean_variance(field);
}

static void shrink_rows(struct summary *summary, int slot, double retained)
{
    for (int row = slot; row < slot + 2; row++) {
        summary->mean[row] *= retained;
        for (int k = 0; k < summary->size; k++) {
            summary_row(summary, row)[k] *= retained;
            summary_row(summary, k)[row] *= retained;
        }
    }
}

/* Site -1 is the mean, which every node shares. */
static int slot_of(const struct map *map, int site)
{
    return site < 0 ? map->mean_block.slot : map->nodes.items[site].block.slot;
}

static void add_prior(struct summary *summary, const struct map *map, int a, int b, double share)
{
    const struct field *field = &map->field;
    double kernel[2][2] = {{0}};

    if (a >= 0 && b >= 0)
        prior_kernel(PRIOR_STEADY,
                     (struct offset){field->sites[b].east - field->sites[a].east,
                                     field->sites[b].north - field->sites[a].north},
                     kernel);
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++)
            summary_row(summary, slot_of(map, a) + i)[slot_of(map, b) + j] +=
                share * (field->variance[0] * kernel[i][j] + (i == j ? mean_variance(field) : 0.0));
}

static void age_summary(struct summary *summary, const struct map *map, double retained)
{
    const int sites = (int)map->nodes.count;

    for (int a = -1; a < sites; a++)
        if (slot_of(map, a) >= 0)
            shrink_rows(summary, slot_of(map, a), retained);
    for (int a = -1; a < sites; a++)
        for (int b = -1; b < sites && slot_of(map, a) >= 0; b++)
            if (slot_of(map, b) >= 0)
                add_prior(summary, map, a, b, 1.0 - square(retained));
}

/* Retired nodes live on in the field alone. */
static void age_field(struct field *field, double retained)
{
    const int size = field_size(field);
    const double added = (1.0 - square(retained)) * age_full_variance(field);

    for (int site = 0; site < (int)field->count; site++) {
        for (int axis = 0; axis < 2; axis++) {
            field_value(field, site)[axis] *= retained;
            for (int point = 0; point < FIELD_LATTICE; point++) {
                float *marginal = field_marginal(field, site, point);

                for (int k = 0; k < size; k++) {
                    marginal[axis * size + k] *= (float)retained;
                    marginal[k * size + axis] *= (float)retained;
                }
                marginal[axis * size + axis] +=
                    (float)(added * square(1.0 - marginal[size * size]));
            }
        }
    }
    vector_store(field->mean, retained * vector_load(field->mean));
}

void age_map(struct flam_estimator *estimator)
{
    const double memory_s = estimator->settings.map_memory_s;
    const double retained = age_retained(memory_s, estimator->epoch_end_s, estimator->clock_s);

    age_summary(&estimator->summary, &estimator->map, retained);
    age_field(&estimator->map.field, retained);
    estimator->epoch_end_s +=
        epochs_until(memory_s, estimator->epoch_end_s, estimator->clock_s) * age_epoch_s(memory_s);
}
