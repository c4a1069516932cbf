/* The files in assets/, which embed.cmake builds into the program. */
#ifndef FLAM_WEB_ASSETS_H
#define FLAM_WEB_ASSETS_H

#include <stddef.h>

struct web_asset {
    const char *path; /* "/main.js" */
    const char *media_type;
    const unsigned char *data;
    size_t size;
};

/* Ends with a NULL path. */
extern const struct web_asset WEB_ASSETS[];

#endif
