#include "src/base/suggest.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

enum {
    LONGEST_WORD = 48,
    LETTERS_PER_SLIP = 3, /* one slip is forgiven for this many letters */
    SHORTEST_STEM = 3,    /* the start of a word, if this long, counts as one slip */
};

static int fold(char letter)
{
    return letter == '_' ? '-' : tolower((unsigned char)letter);
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};

    for (size_t j = 0; j <= b_length; j++)
        cost[0][j] = j;
    for (size_t i = 1; i <= a_length; i++) {
        cost[i][0] = i;
        for (size_t j = 1; j <= b_length; j++) {
            size_t replace = cost[i - 1][j - 1] + (fold(a[i - 1]) != fold(b[j - 1]));
            bool swapped = i > 1 && j > 1 && fold(a[i - 1]) == fold(b[j - 2]) &&
                           fold(a[i - 2]) == fold(b[j - 1]);

            cost[i][j] = smaller(replace, smaller(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (swapped)
                cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a_length][b_length];
}

void flam_suggestion_offer(struct flam_suggestion *suggestion, const char *known)
{
    size_t typed_length = strlen(suggestion->typed);
    size_t known_length = strlen(known);
    if (typed_length > LONGEST_WORD || known_length > LONGEST_WORD)
        return;

    size_t distance = edit_distance(suggestion->typed, typed_length, known, known_length);
    if (typed_length >= SHORTEST_STEM && strncmp(suggestion->typed, known, typed_length) == 0)
        distance = smaller(distance, 1);

    size_t longer = typed_length > known_length ? typed_length : known_length;
    if (distance * LETTERS_PER_SLIP > longer)
        return;
    if (suggestion->best == NULL || distance < suggestion->distance) {
        suggestion->best = known;
        suggestion->distance = distance;
    }
}
