/*
 * The PD0 reader. Chance would never get a checksum right, so the input is a list of edits, of
 * three bytes each, to a file with every kind of block. The file is read with its checksums mended,
 * or as the edits leave it.
 */
#include "tests/support/capture.h"
#include "tests/support/ensemble.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void mend_checksums(struct ensemble_file *file)
{
    for (size_t at = 0; at + 4 <= file->size;) {
        uint8_t *start = file->data + at;
        size_t length = start[2] | (size_t)start[3] << 8;
        bool whole = start[0] == 0x7f && length >= 4 && at + length + 2 <= file->size;

        if (whole)
            ensemble_seal(start, length);
        at += whole ? length + 2 : 1;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct ensemble_file file = {0};
    struct capture capture = {0};

    for (int i = ENSEMBLE_NO_NAVIGATION; i <= ENSEMBLE_WINRIVER_TEXT; i++)
        ensemble_append(&file, &(struct ensemble){.second_of_day = i,
                                                  .transform = (unsigned)i << 3,
                                                  .has_bottom = true,
                                                  .bottom_m = 8.0,
                                                  .navigation = (enum ensemble_navigation)i,
                                                  .gps_second_of_day = 100 + i,
                                                  .lat_deg = 36.8,
                                                  .lon_deg = -121.9});
    for (size_t i = 0; i + 3 <= size; i += 3)
        file.data[(data[i] | (size_t)data[i + 1] << 8) % file.size] = data[i + 2];
    if (size % 3 != 2)
        mend_checksums(&file);

    capture_log(&capture, file.data, file.size,
                size % 3 == 1 ? OPTIONS("adcp-cells", "2-255") : NULL);
    capture_free(&capture);
    return 0;
}
