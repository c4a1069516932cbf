#include "daemon/dispatch.h"

#include <stdlib.h>
#include <unistd.h>

#include "daemon/call.h"
#include "daemon/service.h"
#include "src/base/error.h"

static void push(struct call_queue *queue, struct call *call)
{
    call->next = NULL;
    *(queue->first == NULL ? &queue->first : &queue->last->next) = call;
    queue->last = call;
}

static struct call *pop(struct call_queue *queue)
{
    struct call *call = queue->first;

    if (call != NULL)
        queue->first = call->next;
    return call;
}

static void on_doorbell(uv_async_t *doorbell)
{
    struct dispatch *dispatch = doorbell->data;

    pthread_mutex_lock(&dispatch->lock);

    struct call_queue written = dispatch->written;
    const bool solver_noted = dispatch->solver_noted;

    dispatch->written = (struct call_queue){0};
    dispatch->solver_noted = false;
    pthread_mutex_unlock(&dispatch->lock);
    for (struct call *call; (call = pop(&written)) != NULL;) {
        dispatch->calls_out--;
        call_finish(call);
    }
    if (solver_noted)
        dispatch->solver_changed(dispatch->context);
}

void dispatch_note_solver(void *context)
{
    struct dispatch *dispatch = context;

    pthread_mutex_lock(&dispatch->lock);
    dispatch->solver_noted = true;
    pthread_mutex_unlock(&dispatch->lock);
    uv_async_send(&dispatch->doorbell);
}

/* The writer */

static enum flam_code work_on_writer(struct store *store, void *context, struct flam_error *error)
{
    return call_work(context, store, error);
}

static void return_from_writer(struct writer_job *job)
{
    struct call *call = job->context;
    struct dispatch *dispatch = &call->service->dispatch;

    call->error = job->error;
    pthread_mutex_lock(&dispatch->lock);
    push(&dispatch->written, call);
    pthread_mutex_unlock(&dispatch->lock);
    uv_async_send(&dispatch->doorbell);
}

void dispatch_to_writer(struct dispatch *dispatch, struct call *call)
{
    call->job.work = work_on_writer;
    call->job.done = return_from_writer;
    call->job.context = call;
    dispatch->calls_out++;
    writer_submit(dispatch->writer, &call->job);
}

/* The readers */

static void work_on_reader(uv_work_t *work)
{
    struct call *call = work->data;
    struct flam_error *error = &call->error;
    /* SQLite makes a copy only outside a transaction. */
    enum flam_code code =
        call->venue == VENUE_READER ? store_begin(call->reader, STORE_READ, error) : FLAM_OK;

    if (code == FLAM_OK)
        code = call_work(call, call->reader, error);
    error->code = call->venue == VENUE_READER ? store_end(call->reader, code, error) : code;
    call_encode_early(call);
}

static void return_from_reader(uv_work_t *work, int status);

static void start_reading(struct dispatch *dispatch)
{
    while (dispatch->idle_count > 0 && dispatch->unread.first != NULL) {
        struct call *call = pop(&dispatch->unread);

        call->reader = dispatch->idle_readers[--dispatch->idle_count];
        call->work.data = call;
        uv_queue_work(dispatch->doorbell.loop, &call->work, work_on_reader, return_from_reader);
    }
}

static void return_from_reader(uv_work_t *work, int status)
{
    struct call *call = work->data;
    struct dispatch *dispatch = &call->service->dispatch;

    (void)status; /* work is never cancelled */
    dispatch->idle_readers[dispatch->idle_count++] = call->reader;
    dispatch->calls_out--;
    start_reading(dispatch);
    call_finish(call);
}

void dispatch_to_reader(struct dispatch *dispatch, struct call *call)
{
    dispatch->calls_out++;
    push(&dispatch->unread, call);
    start_reading(dispatch);
}

static void on_file_closed(uv_fs_t *request)
{
    struct dispatch *dispatch = request->data;

    dispatch->calls_out--;
    uv_fs_req_cleanup(request);
    free(request);
}

void dispatch_close_file(struct dispatch *dispatch, int fd)
{
    uv_fs_t *request = malloc(sizeof *request);

    if (request == NULL) {
        close(fd);
        return;
    }
    request->data = dispatch;
    dispatch->calls_out++;
    uv_fs_close(dispatch->doorbell.loop, request, fd, on_file_closed);
}

enum flam_code dispatch_open(struct dispatch *dispatch, uv_loop_t *loop, const char *database_path,
                             struct flam_error *error)
{
    const int status = uv_async_init(loop, &dispatch->doorbell, on_doorbell);

    if (status != 0)
        return FAIL(error, FLAM_IO, "cannot set up the event loop: %s", uv_strerror(status));
    dispatch->doorbell.data = dispatch;
    pthread_mutex_init(&dispatch->lock, NULL);
    for (; dispatch->idle_count < READER_COUNT; dispatch->idle_count++)
        TRY(store_open_reader(database_path, &dispatch->idle_readers[dispatch->idle_count], error));
    return FLAM_OK;
}

void dispatch_close(struct dispatch *dispatch)
{
    if (dispatch->doorbell.data == NULL)
        return;
    while (dispatch->idle_count > 0)
        store_close(dispatch->idle_readers[--dispatch->idle_count]);
    uv_close((uv_handle_t *)&dispatch->doorbell, NULL);
    pthread_mutex_destroy(&dispatch->lock);
}
