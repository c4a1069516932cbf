/* The files that hold a token. No error quotes what they contain. */
#ifndef FLAM_CLIENT_CREDENTIALS_H
#define FLAM_CLIENT_CREDENTIALS_H

#include "flam/station.h"

enum {
    SERVER_SIZE = 272 /* the longest host name, and a port */
};

/* What a file does not give is empty. */
struct credentials {
    char server[SERVER_SIZE];
    char fingerprint[2 * FLAM_FINGERPRINT_SIZE]; /* as written, perhaps with colons */
    char token[FLAM_SECRET_SIZE];
    char vehicle[FLAM_NAME_SIZE];
    char waive_tls[4];
};

enum flam_code credentials_read(const char *path, struct credentials *credentials,
                                struct flam_error *error);

enum flam_code credentials_read_token(const char *path, char token[FLAM_SECRET_SIZE],
                                      struct flam_error *error);

#endif
