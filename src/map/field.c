#include "src/map/field.h"

#include <stdlib.h>
#include <string.h>

static const double FURTHEST_CELLS = 1e9;

enum {
    FIRST_CAPACITY = 64 /* a power of two, as every capacity is */
};

void field_init(struct field *field, const struct flam_settings *settings)
{
    *field = (struct field){
        .cell_m = settings->cell_m,
        .basis = settings->basis,
        .parts = 1 + 2 * settings->tide_count,
    };
    memcpy(field->tide_rad_per_s, settings->tide_rad_per_s, sizeof field->tide_rad_per_s);
}

void field_free(struct field *field)
{
    free(field->sites);
    free(field->values);
    free(field->marginals);
    free(field->table);
}

/* Where the site is in the table, or would go. */
static size_t probe(const struct field *field, int east, int north)
{
    const size_t mask = 2 * field->capacity - 1;
    const uint64_t key = (uint64_t)(uint32_t)east << 32 | (uint32_t)north;
    size_t slot = (size_t)(key * UINT64_C(0x9e3779b97f4a7c15) >> 40) & mask;

    for (; field->table[slot] >= 0; slot = (slot + 1) & mask) {
        const struct site *site = &field->sites[field->table[slot]];

        if (site->east == east && site->north == north)
            break;
    }
    return slot;
}

int field_find(const struct field *field, int east, int north)
{
    return field->capacity == 0 ? -1 : field->table[probe(field, east, north)];
}

void field_index(struct field *field)
{
    for (size_t slot = 0; slot < 2 * field->capacity; slot++)
        field->table[slot] = -1;
    for (size_t i = 0; i < field->count; i++)
        field->table[probe(field, field->sites[i].east, field->sites[i].north)] = (int32_t)i;
}

/* Returns the block, resized unless that fails, which clears *ok. */
static void *resize(void *block, size_t count, size_t size, bool *ok)
{
    void *moved = reallocarray(block, count, size);

    *ok = *ok && moved != NULL;
    return moved != NULL ? moved : block;
}

bool field_reserve(struct field *field, size_t count)
{
    size_t capacity = FIRST_CAPACITY;
    bool ok = true;

    if (count <= field->capacity && field->capacity > 0)
        return true;
    while (capacity < count)
        capacity *= 2;
    field->sites = resize(field->sites, capacity, sizeof *field->sites, &ok);
    field->values =
        resize(field->values, capacity, (size_t)field_size(field) * sizeof *field->values, &ok);
    field->marginals =
        resize(field->marginals, capacity,
               FIELD_LATTICE * field_marginal_size(field) * sizeof *field->marginals, &ok);
    field->table = resize(field->table, 2 * capacity, sizeof *field->table, &ok);
    if (ok) {
        field->capacity = capacity;
        field_index(field);
    }
    return ok;
}

bool field_copy(struct field *copy, const struct field *field)
{
    const size_t count = field->count;

    *copy = *field;
    copy->count = copy->capacity = 0;
    copy->sites = NULL;
    copy->values = NULL;
    copy->marginals = NULL;
    copy->table = NULL;
    if (count == 0)
        return true;
    if (!field_reserve(copy, count))
        return false;
    memcpy(copy->sites, field->sites, count * sizeof *field->sites);
    memcpy(copy->values, field->values, count * (size_t)field_size(field) * sizeof *field->values);
    memcpy(copy->marginals, field->marginals,
           count * FIELD_LATTICE * field_marginal_size(field) * sizeof *field->marginals);
    copy->count = count;
    field_index(copy);
    return true;
}

static int add_site(struct field *field, int east, int north)
{
    const size_t slot = probe(field, east, north);

    if (field->table[slot] < 0) {
        const int index = (int)field->count++;

        field->table[slot] = index;
        memset(&field->sites[index], 0, sizeof *field->sites);
        field->sites[index].east = east;
        field->sites[index].north = north;
        memset(field_value(field, index), 0, (size_t)field_size(field) * sizeof *field->values);
        memset(field_marginal(field, index, 0), 0,
               FIELD_LATTICE * field_marginal_size(field) * sizeof *field->marginals);
    }
    return field->table[slot];
}

int field_add_node(struct field *field, int east, int north)
{
    const int first = basis_first(field->basis), side = basis_side(field->basis);

    if (!field_reserve(field, field->count + BASIS_MAX_NODES))
        return -1;
    for (int j = 0; j < side; j++)
        for (int i = 0; i < side; i++)
            add_site(field, east - first - i, north - first - j);

    const int site = add_site(field, east, north);

    field->node_count += !field->sites[site].has_node;
    field->sites[site].has_node = true;
    return site;
}

bool field_cell(const struct field *field, double complex place_m, int *east, int *north)
{
    const double complex cells = place_m / field->cell_m;

    if (!(fabs(creal(cells)) < FURTHEST_CELLS && fabs(cimag(cells)) < FURTHEST_CELLS))
        return false;
    *east = (int)floor(cimag(cells));
    *north = (int)floor(creal(cells));
    return true;
}

void field_patch(const struct field *field, int east, int north, int sites[BASIS_MAX_NODES])
{
    const int first = basis_first(field->basis), side = basis_side(field->basis);

    for (int k = 0; k < BASIS_MAX_NODES; k++) {
        const int site = k < side * side
                             ? field_find(field, east + first + k % side, north + first + k / side)
                             : -1;

        sites[k] = site >= 0 && field->sites[site].has_node ? site : -1;
    }
}
