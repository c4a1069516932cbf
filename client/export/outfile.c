/*
 * The draft is a file with no name (O_TMPFILE), so that a killed program leaves nothing behind.
 * It gets a hidden name just before the rename, or from the start where the file system needs one.
 */
#include "client/export/outfile.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "src/base/error.h"
#include "src/base/quantity.h"

enum {
    FILE_MODE = 0666, /* both less the umask */
    FOLDER_MODE = 0777,
};

static const char OWN_FILES[] = "/proc/self/fd";

static const char *folder_of(const char *path, char copy[PATH_MAX])
{
    snprintf(copy, PATH_MAX, "%s", path);
    return dirname(copy);
}

static bool name_draft(struct outfile *file)
{
    char copy[PATH_MAX];
    char *path = NULL;
    unsigned long long mark = 0;

    if (getrandom(&mark, sizeof mark, 0) != sizeof mark ||
        asprintf(&path, "%s/.flam-%016llx", folder_of(file->path, copy), mark) < 0)
        return false;
    file->draft_path = path;
    return true;
}

static int open_draft(struct outfile *file, mode_t mode)
{
    char copy[PATH_MAX];

    if (access(OWN_FILES, X_OK) == 0) {
        int fd = open(folder_of(file->path, copy), O_TMPFILE | O_WRONLY | O_CLOEXEC, mode);
        if (fd >= 0)
            return fd;
    }
    if (!name_draft(file))
        return -1;
    return open(file->draft_path, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, mode);
}

static enum flam_code open_with_mode(struct outfile *file, const char *path, mode_t mode,
                                     struct flam_error *error)
{
    struct stat old;
    bool exists = stat(path, &old) == 0;
    int fd = -1;

    /* A symbolic link stays, and what it points to is replaced. */
    *file = (struct outfile){.direct = exists && !S_ISREG(old.st_mode)};
    file->path = exists && !file->direct ? realpath(path, NULL) : strdup(path);
    if (file->path != NULL)
        fd = file->direct ? open(path, O_WRONLY | O_CLOEXEC) : open_draft(file, mode);
    if (fd >= 0)
        file->stream = fdopen(fd, "w");
    if (file->stream == NULL) {
        flam_error_set(error, FLAM_IO, "cannot write %s: %s", path, strerror(errno));
        if (fd >= 0)
            close(fd);
        outfile_close(file, FLAM_IO, error);
        return FLAM_IO;
    }
    /* Some file systems have no modes, so failing to keep the old one is no error. */
    if (exists && !file->direct)
        fchmod(fd, old.st_mode & mode);
    return FLAM_OK;
}

enum flam_code outfile_open(struct outfile *file, const char *path, struct flam_error *error)
{
    return open_with_mode(file, path, FILE_MODE, error);
}

enum flam_code outfile_open_private(struct outfile *file, const char *path,
                                    struct flam_error *error)
{
    const char *user = getenv("SUDO_UID");
    struct flam_error ignored;
    int64_t uid = 0;

    TRY(open_with_mode(file, path, S_IRUSR | S_IWUSR, error));
    if (file->direct || geteuid() != 0 || user == NULL ||
        flam_parse_integer(user, 1, INT32_MAX, &uid, &ignored) != FLAM_OK)
        return FLAM_OK;

    /* Where the file system has no owners, the file stays root's. */
    (void)!fchown(fileno(file->stream), (uid_t)uid, (gid_t)-1);
    return FLAM_OK;
}

/* Makes the rename last. The file is whole either way, so a failure is not reported. */
static void sync_folder(const char *path)
{
    char copy[PATH_MAX];
    int fd = open(folder_of(path, copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
}

static bool put_in_place(struct outfile *file)
{
    if (fflush(file->stream) != 0 || ferror(file->stream))
        return false;
    if (file->direct)
        return true;
    if (fsync(fileno(file->stream)) != 0)
        return false;
    if (file->draft_path == NULL) {
        char handle[PATH_MAX];

        snprintf(handle, sizeof handle, "%s/%d", OWN_FILES, fileno(file->stream));
        if (!name_draft(file) ||
            linkat(AT_FDCWD, handle, AT_FDCWD, file->draft_path, AT_SYMLINK_FOLLOW) != 0)
            return false;
    }
    if (rename(file->draft_path, file->path) != 0)
        return false;
    sync_folder(file->path);
    return true;
}

enum flam_code outfile_close(struct outfile *file, enum flam_code code, struct flam_error *error)
{
    if (code == FLAM_OK && !put_in_place(file))
        code = FAIL(error, FLAM_IO, "cannot write %s: %s", file->path, strerror(errno));
    if (file->stream != NULL)
        fclose(file->stream);
    if (code != FLAM_OK && file->draft_path != NULL)
        unlink(file->draft_path);
    free(file->draft_path);
    free(file->path);
    *file = (struct outfile){0};
    return code;
}

enum flam_code outfile_make_folder(const char *path, struct flam_error *error)
{
    char part[PATH_MAX];
    size_t length = strlen(path);
    struct stat found;

    if (length >= sizeof part)
        return FAIL(error, FLAM_IO, "cannot make a folder: %s", strerror(ENAMETOOLONG));
    for (size_t end = 1; end <= length; end++) {
        if (path[end] != '/' && path[end] != '\0')
            continue;
        memcpy(part, path, end);
        part[end] = '\0';
        if (mkdir(part, FOLDER_MODE) != 0 && errno != EEXIST)
            return FAIL(error, FLAM_IO, "cannot make the folder %s: %s", part, strerror(errno));
    }
    if (stat(path, &found) != 0 || !S_ISDIR(found.st_mode))
        return FAIL(error, FLAM_IO, "%s is not a folder", path);
    return FLAM_OK;
}
