/*
 * The station without its sockets: the database, the threads that write, solve and read, and the
 * sessions of its clients. Its functions and its members are for the loop's thread.
 */
#ifndef FLAM_DAEMON_SERVICE_H
#define FLAM_DAEMON_SERVICE_H

#include <uv.h>

#include "daemon/certificate.h"
#include "daemon/config.h"
#include "daemon/dispatch.h"
#include "daemon/log.h"
#include "storage/access.h"

struct session;

struct service {
    struct config config;
    double started_s;
    uint16_t port; /* for grants; set by whoever listens */

    struct store *store; /* the writer's */
    struct writer *writer;
    struct solver *solver;
    struct dispatch dispatch;

    struct solver_report report; /* the latest */
    struct stored_tokens tokens;
    struct flam_bytes own_pem; /* the key and certificate that the daemon made for itself */
    struct certificate *certificate;

    struct {
        struct session **items;
        size_t count, capacity;
    } sessions;
    size_t next_to_resume;
    size_t write_bytes; /* of the requests that the writer has yet to finish */
    bool writes_paused;
    bool copying; /* a backup is being made */
    bool stopping;

    struct flam_traffic_status traffic;
    char storage_error[FLAM_TEXT_SIZE];
    struct log_limit refusals, storage_lines;
};

/* The service must be zeroed, and must not move. Whatever this returns, service_close follows. */
enum flam_code service_open(struct service *service, uv_loop_t *loop, const struct config *config,
                            struct flam_error *error);

/* Takes up a new configuration, all but the database's path. After a failure nothing has changed.
 */
enum flam_code service_configure(struct service *service, const struct config *config,
                                 struct flam_error *error);

/* Has every session finish what it has begun, and then end. */
void service_stop(struct service *service);

/* True when no session or call is left. */
bool service_is_idle(const struct service *service);

/* It must be idle. Run the loop once more afterwards, for its handle to close. */
void service_close(struct service *service);

#endif
