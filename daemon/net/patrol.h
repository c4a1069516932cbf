/* The limits of time and memory on connections. For the loop's thread. */
#ifndef FLAM_DAEMON_NET_PATROL_H
#define FLAM_DAEMON_NET_PATROL_H

#include "daemon/net/connection.h"

/* Closes those that have passed one, and has the rest send what is due. Call it often. */
void patrol(struct connections *connections);

#endif
