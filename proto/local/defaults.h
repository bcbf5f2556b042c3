/* Where the programs meet when nothing says otherwise. */
#ifndef PROTO_LOCAL_DEFAULTS_H
#define PROTO_LOCAL_DEFAULTS_H

#define DEFAULT_RUN_DIR      "/run/tekname"
#define DEFAULT_STATE_DIR    "/var/lib/tekname"
#define DEFAULT_SOCKET       DEFAULT_RUN_DIR "/socket"
#define DEFAULT_DEBUG_SOCKET "/tmp/name_debug"
#define DEFAULT_CONFIG       "/etc/tekname.conf"
#define DEFAULT_HOSTS        "/etc/hosts"
#define DEFAULT_DNS_ZONE     "lan.internal"
#define DEFAULT_GROUP        "ff02::74:656b" /* link-local multicast; "tek" in ASCII */
#define DEFAULT_SERVICE      "tekname"
#define DEFAULT_USER         "tekname"
#define SYSTEMD_RUN_DIR      "/run/systemd/system" /* exists if systemd runs; see sd_booted(3) */

enum {
    DEFAULT_PORT = 515,
    DEFAULT_DEBUG_PORT = 1163,
    DEFAULT_DNS_PORT = 53,
    MDNS_PORT = 5353,
};

#endif
