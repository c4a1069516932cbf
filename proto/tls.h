/* What every TLS endpoint agrees on. */
#ifndef FLAM_PROTO_TLS_H
#define FLAM_PROTO_TLS_H

/* The end of a GnuTLS priority string. Its own default would allow TLS 1.0 and 1.1 too. */
#define TLS_VERSIONS "-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"

#endif
