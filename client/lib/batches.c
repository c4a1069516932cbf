#include "client/lib/batches.h"

#include "proto/batch.h"
#include "proto/message.h"
#include "src/base/error.h"

enum {
    /* At most 66 kB: little to send again when a poor link breaks, and few syncs on a good one. */
    BATCH_SAMPLES = 2048
};

enum flam_code batches_cut(const char *vehicle, const struct flam_sample *samples, size_t count,
                           struct batch_sink sink, struct flam_error *error)
{
    struct arena arena = {.budget_bytes = FRAME_DECODED_REQUEST_BYTES};
    enum flam_code code = FLAM_OK;

    if (flam_name_check(vehicle, error) != FLAM_OK)
        return flam_error_prefix(error, "vehicle");
    for (size_t done = 0; code == FLAM_OK && done < count; done += BATCH_SAMPLES) {
        size_t size = count - done < BATCH_SAMPLES ? count - done : BATCH_SAMPLES;
        Flam__Request request = {MESSAGE_OF(request), .body_case = FLAM__REQUEST__BODY_BATCH};

        code = batch_put(&arena, vehicle, samples + done, size, &request.batch, error);
        if (code == FLAM_OK)
            code = sink.take(sink.context, &request, size, error);
        arena_clear(&arena);
    }
    return code;
}
