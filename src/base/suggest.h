/* Finding the word that a mistyped one was meant to be. */
#ifndef FLAM_BASE_SUGGEST_H
#define FLAM_BASE_SUGGEST_H

#include <stddef.h>

/* Set `typed` and zero the rest, then offer each known word. The strings are borrowed. */
struct flam_suggestion {
    const char *typed;
    const char *best; /* NULL while nothing offered is close enough to be worth saying */
    size_t distance;
};

/* Letter case, and the difference between '-' and '_', count for nothing. */
void flam_suggestion_offer(struct flam_suggestion *suggestion, const char *known);

#endif
