#include "src/base/array.h"

#include <stdlib.h>

enum {
    FIRST_CAPACITY = 16
};

void *flam_array_grow(void *items, size_t *capacity, size_t wanted, size_t item_size)
{
    if (items != NULL && wanted <= *capacity)
        return items;

    size_t grown = *capacity + *capacity / 2;
    if (grown < wanted)
        grown = wanted;
    if (grown < FIRST_CAPACITY)
        grown = FIRST_CAPACITY;

    void *moved = reallocarray(items, grown, item_size);
    if (moved == NULL)
        return items;
    *capacity = grown;
    return moved;
}
