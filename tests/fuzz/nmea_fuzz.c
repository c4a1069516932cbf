/* The NMEA 0183 reader. A sentence may go without its checksum, so mutations reach the fields. */
#include "tests/support/capture.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *const *settled = OPTIONS("declination", "5", "date", "2026-06-01", "clock-offset",
                                         "-1h", "deviation", "1,2,3");
    struct capture capture = {0};

    capture_log(&capture, data, size, size % 4 == 0 ? settled : NULL);
    capture_free(&capture);
    return 0;
}
