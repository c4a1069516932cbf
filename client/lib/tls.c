#include "client/lib/tls.h"

#include <arpa/inet.h>
#include <gnutls/gnutls.h>
#include <gnutls/x509.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "client/lib/deadline.h"
#include "client/lib/socket.h"
#include "proto/tls.h"
#include "src/base/array.h"
#include "src/base/error.h"

struct tls {
    gnutls_certificate_credentials_t credentials;
    gnutls_session_t session;
    bool write_unfinished;
};

static enum flam_code check(ssize_t result, struct flam_error *error)
{
    if (result == GNUTLS_E_PREMATURE_TERMINATION)
        return FAIL(error, FLAM_UNAVAILABLE, "the other end closed the connection");
    if (result >= 0 || !gnutls_error_is_fatal((int)result))
        return FLAM_OK;

    const char *sentence = gnutls_strerror((int)result);
    return FAIL(error, FLAM_UNAVAILABLE, "TLS failed: %.*s", (int)strcspn(sentence, "."), sentence);
}

static enum flam_code load_authorities(struct tls *tls, const struct target *target,
                                       struct flam_error *error)
{
    if (target->ca_path[0] != '\0') {
        if (gnutls_certificate_set_x509_trust_file(tls->credentials, target->ca_path,
                                                   GNUTLS_X509_FMT_PEM) <= 0)
            return FAIL(error, FLAM_INVALID, "cannot read a PEM certificate from %s",
                        target->ca_path);
    } else if (target->fingerprint[0] == '\0') {
        /* A system with none trusts nobody, which the check of the certificate then reports. */
        gnutls_certificate_set_x509_system_trust(tls->credentials);
    }
    return FLAM_OK;
}

static bool is_numeric(const char *host)
{
    struct in_addr address;

    return strchr(host, ':') != NULL || inet_pton(AF_INET, host, &address) == 1;
}

static enum flam_code start_session(struct tls *tls, const struct target *target, int fd,
                                    struct flam_error *error)
{
    TRY(check(gnutls_certificate_allocate_credentials(&tls->credentials), error));
    TRY(load_authorities(tls, target, error));
    TRY(check(gnutls_init(&tls->session, GNUTLS_CLIENT | GNUTLS_NONBLOCK | GNUTLS_NO_SIGNAL),
              error));
    TRY(check(gnutls_set_default_priority_append(tls->session, TLS_VERSIONS, NULL, 0), error));
    TRY(check(gnutls_credentials_set(tls->session, GNUTLS_CRD_CERTIFICATE, tls->credentials),
              error));
    if (!is_numeric(target->address.host))
        TRY(check(gnutls_server_name_set(tls->session, GNUTLS_NAME_DNS, target->address.host,
                                         strlen(target->address.host)),
                  error));
    gnutls_handshake_set_timeout(tls->session, 0);
    gnutls_transport_set_int(tls->session, fd);
    return FLAM_OK;
}

static enum flam_code shake_hands(struct tls *tls, int fd, int cancel_fd, double deadline_s,
                                  struct flam_error *error)
{
    for (int result; (result = gnutls_handshake(tls->session)) != GNUTLS_E_SUCCESS;) {
        short events = gnutls_record_get_direction(tls->session) == 1 ? POLLOUT : POLLIN;

        TRY(check(result, error));
        TRY(socket_await(fd, events, cancel_fd, deadline_s, error));
    }
    return FLAM_OK;
}

static enum flam_code get_fingerprint(struct tls *tls, char hex[FLAM_FINGERPRINT_SIZE],
                                      struct flam_error *error)
{
    const gnutls_datum_t *chain = gnutls_certificate_get_peers(tls->session, NULL);
    uint8_t digest[FLAM_FINGERPRINT_SIZE / 2];
    size_t digest_size = sizeof digest;
    size_t hex_size = FLAM_FINGERPRINT_SIZE;

    if (chain == NULL)
        return FAIL(error, FLAM_DENIED, "it showed no certificate");
    TRY(check(gnutls_fingerprint(GNUTLS_DIG_SHA256, chain, digest, &digest_size), error));
    return check(gnutls_hex_encode(&(gnutls_datum_t){digest, sizeof digest}, hex, &hex_size),
                 error);
}

static const char *distrust_reason(unsigned status)
{
    if (status & (GNUTLS_CERT_SIGNER_NOT_FOUND | GNUTLS_CERT_SIGNER_NOT_CA))
        return "is not signed by a trusted CA";
    if (status & GNUTLS_CERT_UNEXPECTED_OWNER)
        return "is for another host name";
    if (status & (GNUTLS_CERT_EXPIRED | GNUTLS_CERT_NOT_ACTIVATED))
        return "has expired, or is not yet valid by this machine's clock";
    return "is not valid for a server";
}

/* A pin stands in for every other check, so that a vehicle needs no CA, DNS or right clock. */
static enum flam_code check_certificate(struct tls *tls, const struct target *target,
                                        struct flam_error *error)
{
    char fingerprint[FLAM_FINGERPRINT_SIZE];

    TRY(get_fingerprint(tls, fingerprint, error));
    if (target->fingerprint[0] != '\0') {
        if (strcmp(fingerprint, target->fingerprint) != 0)
            return FAIL(error, FLAM_DENIED,
                        "its certificate has the fingerprint %s, not the pinned %s", fingerprint,
                        target->fingerprint);
        return FLAM_OK;
    }

    gnutls_typed_vdata_st demands[] = {
        {.type = GNUTLS_DT_DNS_HOSTNAME, .data = (unsigned char *)target->address.host},
        {.type = GNUTLS_DT_KEY_PURPOSE_OID, .data = (unsigned char *)GNUTLS_KP_TLS_WWW_SERVER},
    };
    unsigned status = 0;
    TRY(check(gnutls_certificate_verify_peers(tls->session, demands, COUNT_OF(demands), &status),
              error));
    if (status != 0)
        return FAIL(error, FLAM_DENIED,
                    "its certificate %s; use the credentials file from `flam token add`, or pin "
                    "the fingerprint %s if the daemon's log shows the same",
                    distrust_reason(status), fingerprint);
    return FLAM_OK;
}

enum flam_code tls_open(const struct target *target, int fd, int cancel_fd, struct tls **tls,
                        struct flam_error *error)
{
    *tls = calloc(1, sizeof **tls);
    if (*tls == NULL)
        return FAIL_NO_MEMORY(error);

    enum flam_code code = start_session(*tls, target, fd, error);
    if (code == FLAM_OK)
        code = shake_hands(*tls, fd, cancel_fd, clock_steady_s() + target->timeout_s, error);
    if (code == FLAM_OK)
        code = check_certificate(*tls, target, error);
    if (code != FLAM_OK) {
        tls_close(*tls);
        *tls = NULL;
    }
    return code;
}

/* No closing alert is sent: frames carry their lengths, so a cut cannot pass for an end. */
void tls_close(struct tls *tls)
{
    if (tls == NULL)
        return;
    gnutls_deinit(tls->session);
    if (tls->credentials != NULL)
        gnutls_certificate_free_credentials(tls->credentials);
    free(tls);
}

enum flam_code tls_read(struct tls *tls, uint8_t *data, size_t size, size_t *count,
                        struct flam_error *error)
{
    ssize_t result = gnutls_record_recv(tls->session, data, size);

    *count = result > 0 ? (size_t)result : 0;
    return check(result == 0 ? GNUTLS_E_PREMATURE_TERMINATION : result, error);
}

enum flam_code tls_write(struct tls *tls, const uint8_t *data, size_t size, size_t *count,
                         struct flam_error *error)
{
    /* GnuTLS holds the record that it could not finish, and counts its bytes when it does. */
    ssize_t result = tls->write_unfinished ? gnutls_record_send(tls->session, NULL, 0)
                                           : gnutls_record_send(tls->session, data, size);

    tls->write_unfinished = result < 0;
    *count = result > 0 ? (size_t)result : 0;
    return check(result, error);
}
