/*
 * A library to preload into the daemon, which takes the place of fsync and fdatasync.
 *
 * A sync copies its file to one of the same name with SYNCED_SUFFIX, which is therefore all that a
 * power cut is sure to leave. Files in the daemon's working folder make syncs misbehave.
 */
#ifndef FLAM_TESTS_FAULTY_SYNC_H
#define FLAM_TESTS_FAULTY_SYNC_H

#define SYNCED_SUFFIX ".synced"

/* While this file exists, a sync fails with EIO. */
#define SYNC_FAIL_FILE "fail-syncs"

/* While this one exists, a sync does not return. It writes the notice to standard error. */
#define SYNC_HOLD_FILE "hold-syncs"
#define SYNC_HELD_NOTICE "a sync is being held\n"

/* For a station's environment. GCC's ASan would otherwise refuse to be loaded second. */
#define FAULTY_SYNC_ENVIRONMENT "LD_PRELOAD=" FAULTY_SYNC, "ASAN_OPTIONS=verify_asan_link_order=0"

#endif
