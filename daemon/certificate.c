#include "daemon/certificate.h"

#include <errno.h>
#include <gnutls/crypto.h>
#include <gnutls/x509.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "proto/tls.h"
#include "src/base/error.h"

enum {
    SERIAL_BYTES = 16,
    SHA256_BYTES = 32,
    PEM_BYTES = 4096, /* a P-256 key and its certificate take under a quarter of this */
};

#define TRY_TLS(call)        \
    do {                     \
        int tried_ = (call); \
        if (tried_ < 0)      \
            return tried_;   \
    } while (0)

/* Clients pin it, and their clocks may be anything, so it is valid from 1970 and for ever. */
static int sign_self(gnutls_x509_crt_t certificate, gnutls_x509_privkey_t key)
{
    uint8_t serial[SERIAL_BYTES];

    TRY_TLS(gnutls_x509_privkey_generate(key, GNUTLS_PK_ECDSA,
                                         GNUTLS_CURVE_TO_BITS(GNUTLS_ECC_CURVE_SECP256R1), 0));
    TRY_TLS(gnutls_rnd(GNUTLS_RND_NONCE, serial, sizeof serial));
    serial[0] = (serial[0] & 0x7f) | 0x40; /* positive, with no leading zero */
    TRY_TLS(gnutls_x509_crt_set_version(certificate, 3));
    TRY_TLS(gnutls_x509_crt_set_serial(certificate, serial, sizeof serial));
    TRY_TLS(gnutls_x509_crt_set_dn(certificate, "CN=flamd", NULL));
    TRY_TLS(gnutls_x509_crt_set_activation_time(certificate, 0));
    TRY_TLS(gnutls_x509_crt_set_expiration_time(certificate, (time_t)-1));
    TRY_TLS(gnutls_x509_crt_set_key(certificate, key));
    TRY_TLS(gnutls_x509_crt_set_key_usage(certificate, GNUTLS_KEY_DIGITAL_SIGNATURE));
    TRY_TLS(gnutls_x509_crt_set_key_purpose_oid(certificate, GNUTLS_KP_TLS_WWW_SERVER, 0));
    return gnutls_x509_crt_sign2(certificate, certificate, key, GNUTLS_DIG_SHA256, 0);
}

static int export_both(gnutls_x509_crt_t certificate, gnutls_x509_privkey_t key,
                       struct flam_bytes *pem)
{
    size_t key_size = PEM_BYTES;

    TRY_TLS(gnutls_x509_privkey_export_pkcs8(key, GNUTLS_X509_FMT_PEM, NULL, GNUTLS_PKCS_PLAIN,
                                             pem->data, &key_size));

    size_t size = PEM_BYTES - key_size;

    TRY_TLS(gnutls_x509_crt_export(certificate, GNUTLS_X509_FMT_PEM, pem->data + key_size, &size));
    pem->size = key_size + size;
    return 0;
}

enum flam_code certificate_generate(struct flam_bytes *pem, struct flam_error *error)
{
    gnutls_x509_privkey_t key = NULL;
    gnutls_x509_crt_t certificate = NULL;

    *pem = (struct flam_bytes){.data = malloc(PEM_BYTES)};

    int status = pem->data != NULL ? gnutls_x509_privkey_init(&key) : GNUTLS_E_MEMORY_ERROR;

    if (status >= 0)
        status = gnutls_x509_crt_init(&certificate);
    if (status >= 0)
        status = sign_self(certificate, key);
    if (status >= 0)
        status = export_both(certificate, key, pem);
    gnutls_x509_crt_deinit(certificate);
    gnutls_x509_privkey_deinit(key);
    if (status >= 0)
        return FLAM_OK;
    free(pem->data);
    *pem = (struct flam_bytes){0};
    return FAIL(error, FLAM_IO, "cannot make a certificate: %s", gnutls_strerror(status));
}

static int create(struct certificate **certificate)
{
    *certificate = calloc(1, sizeof **certificate);
    if (*certificate == NULL)
        return GNUTLS_E_MEMORY_ERROR;
    (*certificate)->references = 1;
    TRY_TLS(gnutls_certificate_allocate_credentials(&(*certificate)->credentials));
    return gnutls_priority_init2(&(*certificate)->priorities, TLS_VERSIONS, NULL,
                                 GNUTLS_PRIORITY_INIT_DEF_APPEND);
}

static int take_fingerprint(struct certificate *certificate)
{
    uint8_t digest[SHA256_BYTES];
    size_t size = sizeof certificate->fingerprint;
    gnutls_datum_t der;

    TRY_TLS(gnutls_certificate_get_crt_raw(certificate->credentials, 0, 0, &der));
    TRY_TLS(gnutls_hash_fast(GNUTLS_DIG_SHA256, der.data, der.size, digest));
    return gnutls_hex_encode(&(gnutls_datum_t){digest, sizeof digest}, certificate->fingerprint,
                             &size);
}

static enum flam_code finish(int status, struct certificate **certificate, const char *what,
                             struct flam_error *error)
{
    if (status >= 0)
        status = take_fingerprint(*certificate);
    if (status >= 0)
        return FLAM_OK;
    certificate_release(*certificate);
    *certificate = NULL;
    return FAIL(error, FLAM_INVALID, "cannot use %s: %s", what, gnutls_strerror(status));
}

enum flam_code certificate_from_pem(const struct flam_bytes *pem, struct certificate **certificate,
                                    struct flam_error *error)
{
    const gnutls_datum_t both = {pem->data, (unsigned)pem->size};
    int status = create(certificate);

    if (status >= 0)
        status = gnutls_certificate_set_x509_key_mem((*certificate)->credentials, &both, &both,
                                                     GNUTLS_X509_FMT_PEM);
    return finish(status, certificate, "the certificate in the database", error);
}

enum flam_code certificate_from_files(const char *chain_path, const char *key_path,
                                      struct certificate **certificate, struct flam_error *error)
{
    /* GnuTLS would not say which file it could not read, or why. */
    if (access(chain_path, R_OK) != 0)
        return FAIL(error, FLAM_IO, "tls-cert: cannot read %s: %s", chain_path, strerror(errno));
    if (access(key_path, R_OK) != 0)
        return FAIL(error, FLAM_IO, "tls-key: cannot read %s: %s", key_path, strerror(errno));

    int status = create(certificate);

    if (status >= 0)
        status = gnutls_certificate_set_x509_key_file((*certificate)->credentials, chain_path,
                                                      key_path, GNUTLS_X509_FMT_PEM);
    return finish(status, certificate, "tls-cert and tls-key", error);
}

struct certificate *certificate_retain(struct certificate *certificate)
{
    certificate->references++;
    return certificate;
}

void certificate_release(struct certificate *certificate)
{
    if (certificate == NULL || --certificate->references > 0)
        return;
    if (certificate->priorities != NULL)
        gnutls_priority_deinit(certificate->priorities);
    if (certificate->credentials != NULL)
        gnutls_certificate_free_credentials(certificate->credentials);
    free(certificate);
}
