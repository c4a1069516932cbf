#include "tests/support/faulty_sync.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    GLANCE_US = 2000
};

/* It reads through `fd`, since closing another descriptor of the file would drop SQLite's locks. */
static void keep_copy(int fd)
{
    char link[32], path[PATH_MAX] = "", copy[PATH_MAX + 16], draft[PATH_MAX + 16];
    struct stat file;

    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    if (fstat(fd, &file) != 0 || readlink(link, path, sizeof path - 1) < 0)
        abort();
    if (!S_ISREG(file.st_mode))
        return;
    snprintf(copy, sizeof copy, "%s" SYNCED_SUFFIX, path);
    snprintf(draft, sizeof draft, "%s.draft", path);

    const int out = open(draft, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, S_IRUSR | S_IWUSR);

    for (off_t offset = 0; offset < file.st_size;) {
        if (sendfile(out, fd, &offset, (size_t)(file.st_size - offset)) <= 0)
            abort();
    }
    if (close(out) != 0 || rename(draft, copy) != 0)
        abort();
}

int fsync(int fd)
{
    if (access(SYNC_HOLD_FILE, F_OK) == 0)
        fputs(SYNC_HELD_NOTICE, stderr);
    while (access(SYNC_HOLD_FILE, F_OK) == 0)
        usleep(GLANCE_US);
    if (access(SYNC_FAIL_FILE, F_OK) == 0) {
        errno = EIO;
        return -1;
    }
    keep_copy(fd);
    return 0;
}

int fdatasync(int fildes)
{
    return fsync(fildes);
}
