/* Where we stand on the hosts: line, which glibc does not tell a module. */
#ifndef NSS_TEKNAME_PLACE_H
#define NSS_TEKNAME_PLACE_H

#include <stdbool.h>

/* Whether /etc/nsswitch.conf, as of at most a second ago, has us last, behind another source. */
bool place_is_last(void);

#endif
