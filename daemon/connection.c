#include "daemon/connection.h"

#include <linux/sockios.h>
#include <math.h>
#include <sys/ioctl.h>

#include "daemon/buffer.h"
#include "daemon/clock.h"
#include "daemon/peer.h"
#include "daemon/tls.h"
#include "src/base/error.h"

/* Closing on a peer that is still sending would reset it before it had read our last words. */
static const double QUIET_S = 0.1;
static const double LINGER_S = 2.0;

/* One that is over the limit has this long to show whether it must be told so through TLS. */
static const double FIRST_BYTE_S = 0.5;

struct connection {
    union {
        uv_handle_t handle;
        uv_stream_t stream;
        uv_tcp_t tcp;
        uv_pipe_t pipe;
    };
    struct connections *all;
    size_t index;
    struct session *session;
    struct tls *tls;
    bool admitted, heard, at_end;
    bool reading, pumping, hanging_up, shut;

    struct frame_bytes input; /* decrypted, and taken by the session up to `taken` */
    size_t taken;
    struct frame_bytes output;  /* waiting behind what is being written */
    struct frame_bytes writing; /* empty unless `write` is in use */
    uv_write_t write;

    double opened_s, heard_s, hung_up_s;
    double moved_s; /* when its output last was empty, or got shorter */
    size_t unwritten;
};

static void pump(struct connection *connection);

static void give_up_place(struct connection *connection)
{
    connection->all->admitted -= connection->admitted;
    connection->admitted = false;
}

static void on_closed(uv_handle_t *handle)
{
    struct connection *connection = handle->data;
    struct connections *all = connection->all;
    struct connection *last = all->items[--all->count];

    all->items[connection->index] = last;
    last->index = connection->index;
    if (connection->session != NULL)
        session_close(connection->session);
    tls_destroy(connection->tls);
    buffer_free(&connection->input);
    buffer_free(&connection->output);
    free(connection);
}

static bool is_closing(const struct connection *connection)
{
    return uv_is_closing(&connection->handle);
}

static void close_now(struct connection *connection)
{
    give_up_place(connection);
    if (!is_closing(connection))
        uv_close(&connection->handle, on_closed);
}

/* Output. One write is under way at a time, and what is sent meanwhile gathers for the next. */

static void on_written(uv_write_t *write, int status)
{
    struct connection *connection = write->data;

    buffer_free(&connection->writing);
    connection->moved_s = clock_steady_s();
    if (status != 0)
        close_now(connection);
    pump(connection);
}

static void flush(struct connection *connection)
{
    if (is_closing(connection) || connection->writing.count > 0 || connection->shut)
        return;
    if (connection->output.count > 0) {
        const uv_buf_t buffer = {(char *)connection->output.items, connection->output.count};

        connection->write.data = connection;
        if (uv_write(&connection->write, &connection->stream, &buffer, 1, on_written) != 0) {
            close_now(connection);
            return;
        }
        connection->writing = connection->output;
        connection->output = (struct frame_bytes){0};
        connection->moved_s = clock_steady_s();
    } else if (connection->hanging_up) {
        connection->shut = true;
        shutdown(peer_socket(&connection->stream), SHUT_WR);
    }
}

static void send_bytes(void *context, const uint8_t *data, size_t size)
{
    struct connection *connection = context;

    if (connection->tls != NULL ? !tls_send(connection->tls, data, size)
                                : !buffer_append(&connection->output, data, size))
        close_now(connection);
    else if (!connection->pumping)
        flush(connection);
}

static size_t count_unread(void *context)
{
    const struct connection *connection = context;

    return connection->output.count + uv_stream_get_write_queue_size(&connection->stream);
}

/* The kernel's queue counts too: on a slow link it holds minutes. */
static bool is_delivered(void *context)
{
    const struct connection *connection = context;
    int queued = 0;

    return !is_closing(connection) && count_unread(context) == 0 &&
           (ioctl(peer_socket(&connection->stream), SIOCOUTQ, &queued) != 0 || queued == 0);
}

static void hang_up(void *context)
{
    struct connection *connection = context;

    give_up_place(connection);
    connection->hanging_up = true;
    connection->hung_up_s = clock_steady_s();
    if (connection->tls != NULL)
        tls_close(connection->tls);
    pump(connection);
}

/* Input */

static void refuse_as_too_many(struct connection *connection)
{
    struct flam_error reason;

    flam_error_set(&reason, FLAM_LIMIT, "the limit is %zu connections (max-connections)",
                   connection->all->service->config.max_connections);
    session_refuse(connection->session, 0, &reason);
}

static enum flam_code take_bytes(struct connection *connection, const uint8_t *data, size_t size,
                                 struct flam_error *error)
{
    const bool first = !connection->heard;

    connection->heard = true;
    if (first && data[0] == TLS_FIRST_BYTE) {
        TRY(tls_create(connection->all->service->certificate, &connection->output, &connection->tls,
                       error));
        connection->session->encrypted = true;
    }
    if (connection->tls != NULL)
        return tls_receive(connection->tls, data, size, &connection->input, &connection->at_end,
                           error);
    return buffer_append(&connection->input, data, size) ? FLAM_OK : FAIL_NO_MEMORY(error);
}

static void lend_scratch(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer)
{
    struct connection *connection = handle->data;

    (void)suggested;
    *buffer = uv_buf_init((char *)connection->all->scratch, READ_BYTES);
}

static void on_read(uv_stream_t *stream, ssize_t size, const uv_buf_t *buffer)
{
    struct connection *connection = stream->data;
    struct flam_error error;

    if (size > 0)
        connection->heard_s = clock_steady_s();
    if (size == UV_EOF) {
        connection->at_end = true;
    } else if (size < 0) {
        close_now(connection);
    } else if (size > 0 && !connection->hanging_up) {
        if (take_bytes(connection, (const uint8_t *)buffer->base, (size_t)size, &error) !=
            FLAM_OK) {
            /* First, in case it holds an alert that says why. */
            flush(connection);
            session_refuse(connection->session, 0, &error);
        } else if (!connection->admitted && connection->input.count > 0) {
            refuse_as_too_many(connection);
        }
    }
    pump(connection);
}

/* After hanging up it reads on, and drops what it reads. */
static void set_reading(struct connection *connection)
{
    const bool wanted = !connection->at_end &&
                        (connection->hanging_up || (connection->input.count == 0 &&
                                                    session_wants_input(connection->session)));

    if (is_closing(connection) || wanted == connection->reading)
        return;
    connection->reading = wanted;
    /* It cannot be blamed for a silence while we were not listening. */
    connection->heard_s = clock_steady_s();
    if ((wanted ? uv_read_start(&connection->stream, lend_scratch, on_read)
                : uv_read_stop(&connection->stream)) != 0)
        close_now(connection);
}

/* Moves whatever can move. The session's calls back into it are absorbed by the one under way. */
static void pump(struct connection *connection)
{
    struct frame_bytes *input = &connection->input;

    if (connection->pumping || is_closing(connection))
        return;
    connection->pumping = true;
    if (input->count > 0)
        connection->taken += session_receive(connection->session, input->items + connection->taken,
                                             input->count - connection->taken);
    if (connection->taken == input->count || connection->hanging_up) {
        buffer_free(input);
        connection->taken = 0;
    }
    if (connection->at_end && input->count == 0)
        session_end_input(connection->session);
    connection->pumping = false;
    flush(connection);
    if (connection->shut && connection->at_end)
        close_now(connection);
    set_reading(connection);
}

static void resume(void *context)
{
    pump(context);
}

/* Accepting */

static void open_session(struct connection *connection, enum door door)
{
    struct connections *all = connection->all;
    const size_t limit = all->service->config.max_connections;
    const struct transport transport = {connection,   send_bytes, count_unread,
                                        is_delivered, resume,     hang_up};
    char peer[PEER_NAME_SIZE];

    peer_name(&connection->stream, peer);
    connection->session = session_open(all->service, &transport, door, peer);
    if (connection->session == NULL) {
        close_now(connection);
    } else if (all->service->sessions.count > limit + SPARE_CONNECTIONS) {
        refuse_as_too_many(connection);
        close_now(connection);
    } else {
        connection->admitted = all->admitted < limit || door == DOOR_OPERATOR_SOCKET;
        all->admitted += connection->admitted;
        pump(connection);
    }
}

void connections_accept(struct connections *connections, uv_stream_t *listener, enum door door)
{
    struct connection *connection = calloc(1, sizeof *connection);

    /* libuv would never accept again after one was skipped. A restart loses nothing. */
    if (connection == NULL || !ARRAY_PUSH(connections, connection)) {
        log_line(LOG_CRIT, "out of memory while accepting a connection");
        abort();
    }
    connection->all = connections;
    connection->index = connections->count - 1;
    connection->opened_s = connection->heard_s = connection->moved_s = clock_steady_s();
    if (listener->type == UV_TCP)
        uv_tcp_init(listener->loop, &connection->tcp);
    else
        uv_pipe_init(listener->loop, &connection->pipe, false);
    connection->handle.data = connection;
    if (uv_accept(listener, &connection->stream) != 0) {
        close_now(connection);
        return;
    }
    if (listener->type == UV_TCP)
        uv_tcp_nodelay(&connection->tcp, true);
    open_session(connection, door);
}

/* Limits */

static void linger(struct connection *connection, double now_s)
{
    /* A peer that only closed its own half may take its time over the last answers. */
    const bool patient =
        connection->at_end && !connection->all->service->stopping &&
        now_s - connection->moved_s < connection->all->service->config.idle_timeout_s;

    if (connection->shut
            ? now_s - connection->heard_s > QUIET_S || now_s - connection->hung_up_s > LINGER_S
            : now_s - connection->hung_up_s > LINGER_S && !patient)
        close_now(connection);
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
        /* Not FLAM_LIMIT, which a sender takes as final: a link that comes back should try again.
         */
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
        refuse_as_too_many(connection);
    else if (check_times(connection, now_s, &reason) != FLAM_OK)
        session_refuse(connection->session, 0, &reason);
    else
        session_review(connection->session);
}

static size_t count_held(const struct connection *connection)
{
    if (is_closing(connection))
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

void connections_tick(struct connections *connections)
{
    const size_t limit = connections->service->config.max_buffered_bytes;
    const double now_s = clock_steady_s();
    struct connection *hoarder;
    struct flam_error reason;
    size_t held = 0;

    for (size_t i = 0; i < connections->count; i++) {
        if (!is_closing(connections->items[i]))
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
        close_now(hoarder);
    }
}
