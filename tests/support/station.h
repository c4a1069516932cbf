/*
 * The system tests' harness: a scratch folder, the real flamd on a loopback port of its own, and
 * the real flam. Programs run in the folder, so file names are plain. Whatever goes wrong fails
 * the test, a sanitizer's report included, and no program outlives it. For the test's own thread.
 *
 *     struct station *station = *state;
 *     STATION_START(station, "--cell", "125");
 *     station_write(station, "auv.csv", "time,lat,lon\n1700000000,36.8,-121.95\n");
 *     FLAM(station, "send", "auv.csv");
 *     assert_contains(FLAM(station, "status")->out, "auv");
 *
 * The station owns every process and string that it hands out, until the teardown.
 */
#ifndef FLAM_TESTS_STATION_H
#define FLAM_TESTS_STATION_H

#include <sys/types.h>

#include "tests/support/check.h"

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

struct process {
    pid_t pid;  /* 0 once it has ended */
    int status; /* its exit status, or 128 plus the signal that ended it */
    int input;  /* the pipe to its standard input; -1 once closed */
    char *out;  /* what it has written, as of the last call that took the process */
    char *err;
    const char *name;
    const char *out_path, *err_path;
    struct process *next;
};

struct station {
    const char *folder;
    const char *address; /* "127.0.0.1:PORT", the same across restarts; $FLAM_SERVER for flam */
    int port;
    struct process *daemon;         /* the latest, or NULL; its log is `err` */
    const char *const *environment; /* "NAME=VALUE" for the programs started next, or NULL */

    int port_holder;
    struct process *processes;
    struct {
        char **items;
        size_t count, capacity;
    } strings;
};

/* cmocka fixtures, for a test or a group. The teardown stops a running daemon as station_stop. */
int station_setup(void **state);
int station_teardown(void **state);
#define STATION_TEST(test) cmocka_unit_test_setup_teardown(test, station_setup, station_teardown)

/* Starts flamd on flam.db and the station's address, and waits until it listens. */
void station_start(struct station *station, const char *const *flags);
#define STATION_START(station, ...) station_start(station, WORDS(__VA_ARGS__))
void station_stop(struct station *station); /* SIGTERM; it must exit with 0 */
void station_kill(struct station *station); /* SIGKILL */

/* Starts a program and does not wait. "flam" and "flamd" are those of this build. */
struct process *station_spawn(struct station *station, const char *const *words);
#define FLAM_SPAWN(station, ...) station_spawn(station, WORDS("flam", __VA_ARGS__))

/* Run flam to its end. FLAM requires an exit status of 0, and FLAM_EXITS the one given. */
#define FLAM_EXITS(station, status, ...) process_expect(FLAM_SPAWN(station, __VA_ARGS__), status)
#define FLAM(station, ...) FLAM_EXITS(station, 0, __VA_ARGS__)

/* Runs flam again and again until its output holds `text`. */
struct process *station_poll(struct station *station, const char *text, const char *const *words);
#define FLAM_UNTIL(station, text, ...) station_poll(station, text, WORDS("flam", __VA_ARGS__))

void process_feed(struct process *process, const char *text);
void process_end_input(struct process *process);

/* Waits until its standard output or standard error holds `text`. */
void process_await(struct process *process, const char *text);

/* Each closes its input, waits for its end, and returns the process. */
struct process *process_finish(struct process *process);
struct process *process_expect(struct process *process, int status);
struct process *process_signal(struct process *process, int signal_number);

/* Files in the folder, and text that lasts as long as the station. */
const char *station_path(struct station *station, const char *name);
void station_write(struct station *station, const char *name, const char *text);
const char *station_read(struct station *station, const char *name);
const char *station_format(struct station *station, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
