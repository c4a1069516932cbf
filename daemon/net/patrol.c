#include "daemon/net/patrol.h"

#include <math.h>

#include "proto/clock.h"
#include "src/base/error.h"

/* Closing on a peer that is still sending would reset it before it had read our last words. */
static const double QUIET_S = 0.1;
static const double LINGER_S = 2.0;

/* One that is over the limit has this long to show whether it must be told so through TLS. */
static const double FIRST_BYTE_S = 0.5;

static void linger(struct connection *connection, double now_s)
{
    /* A peer that only closed its own half may take its time over the last answers. */
    const bool patient =
        connection->at_end && !connection->all->service->stopping &&
        now_s - connection->moved_s < connection->all->service->config.idle_timeout_s;

    if (connection->shut
            ? now_s - connection->heard_s > QUIET_S || now_s - connection->hung_up_s > LINGER_S
            : now_s - connection->hung_up_s > LINGER_S && !patient)
        connection_close(connection);
}

static enum flam_code check_times(const struct connection *connection, double now_s,
                                  struct flam_error *error)
{
    const struct config *config = &connection->all->service->config;
    const struct session *session = connection->session;

    if (session->role == FLAM_ROLE_NONE) {
        if (now_s - connection->opened_s > config->hello_timeout_s)
            return FAIL(error, FLAM_LIMIT, "no hello within the limit of %g s (hello-timeout)",
                        config->hello_timeout_s);
    } else if (now_s - connection->moved_s > config->idle_timeout_s) {
        return FAIL(error, FLAM_LIMIT,
                    "its output lay unread past the limit of %g s (idle-timeout)",
                    config->idle_timeout_s);
    } else if (now_s - connection->heard_s > config->idle_timeout_s) {
        /* The link is at fault, and is worth trying again. */
        return FAIL(error, FLAM_UNAVAILABLE, "no heartbeat within the limit of %g s (idle-timeout)",
                    config->idle_timeout_s);
    }
    return FLAM_OK;
}

static void tick(struct connection *connection, double now_s)
{
    const size_t unwritten = uv_stream_get_write_queue_size(&connection->stream);
    struct flam_error reason;

    if (unwritten == 0 || unwritten < connection->unwritten)
        connection->moved_s = now_s;
    connection->unwritten = unwritten;
    if (connection->hanging_up) {
        linger(connection, now_s);
        return;
    }
    if (!connection->reading || session_is_owed(connection->session))
        connection->heard_s = now_s;
    if (!connection->admitted && !connection->heard && now_s - connection->opened_s > FIRST_BYTE_S)
        connection_refuse_as_too_many(connection);
    else if (check_times(connection, now_s, &reason) != FLAM_OK)
        session_refuse(connection->session, 0, &reason);
    else
        session_review(connection->session);
}

static size_t count_held(const struct connection *connection)
{
    if (connection_is_closing(connection))
        return 0;
    return connection->input.count + connection->output.count + connection->writing.count +
           connection->session->reader.body.count;
}

/* The one that has sat longest on the most. */
static struct connection *find_hoarder(const struct connections *connections, double now_s)
{
    struct connection *worst = NULL;
    double worst_score = 0.0;

    for (size_t i = 0; i < connections->count; i++) {
        struct connection *connection = connections->items[i];
        const double still_s = now_s - fmin(connection->heard_s, connection->moved_s);
        const double score = (double)count_held(connection) * (still_s + QUIET_S);

        if (score > worst_score) {
            worst = connection;
            worst_score = score;
        }
    }
    return worst;
}

void patrol(struct connections *connections)
{
    const size_t limit = connections->service->config.max_buffered_bytes;
    const double now_s = clock_steady_s();
    struct connection *hoarder;
    struct flam_error reason;
    size_t held = 0;

    for (size_t i = 0; i < connections->count; i++) {
        if (!connection_is_closing(connections->items[i]))
            tick(connections->items[i], now_s);
        held += count_held(connections->items[i]);
    }
    while (held > limit && (hoarder = find_hoarder(connections, clock_steady_s())) != NULL) {
        held -= count_held(hoarder);
        flam_error_set(&reason, FLAM_LIMIT,
                       "unread output and unfinished frames passed the limit of %zu bytes "
                       "(max-buffered)",
                       limit);
        session_refuse(hoarder->session, 0, &reason);
        connection_close(hoarder);
    }
}
