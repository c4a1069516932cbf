/* What the daemon tells systemd. Without systemd, these do nothing. For the loop's thread. */
#ifndef FLAM_DAEMON_SUPERVISOR_H
#define FLAM_DAEMON_SUPERVISOR_H

#include "daemon/service.h"

struct supervisor {
    double watchdog_s; /* 0 if there is no watchdog */
    double fed_s, told_s;
    bool starving;
    char status[256]; /* as last told */
};

/* Asks for time to migrate the database and load a large snapshot. */
void supervisor_starting(struct supervisor *supervisor);

/* After starting, and after each reload. */
void supervisor_ready(struct supervisor *supervisor, struct service *service);

void supervisor_reloading(void);
void supervisor_stopping(void);

/* Keeps the status line true, and feeds the watchdog unless a thread is stuck. Call it often. */
void supervisor_tick(struct supervisor *supervisor, struct service *service);

#endif
