/* The station's TLS identity. For the loop's thread. */
#ifndef FLAM_DAEMON_CERTIFICATE_H
#define FLAM_DAEMON_CERTIFICATE_H

#include <gnutls/gnutls.h>

#include "flam/flam.h"
#include "flam/station.h"

/* Counted, so that a reload does not take it from connections that are using it. */
struct certificate {
    unsigned references;
    gnutls_certificate_credentials_t credentials;
    gnutls_priority_t priorities;
    char fingerprint[FLAM_FINGERPRINT_SIZE];
};

/* A new key and a self-signed certificate that never expires. The caller frees pem->data. */
enum flam_code certificate_generate(struct flam_bytes *pem, struct flam_error *error);

/* The caller releases the certificate. */
enum flam_code certificate_from_pem(const struct flam_bytes *pem, struct certificate **certificate,
                                    struct flam_error *error);
enum flam_code certificate_from_files(const char *chain_path, const char *key_path,
                                      struct certificate **certificate, struct flam_error *error);

struct certificate *certificate_retain(struct certificate *certificate);

/* Accepts NULL. */
void certificate_release(struct certificate *certificate);

#endif
