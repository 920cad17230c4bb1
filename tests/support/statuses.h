/* Assertions on a call's status, which show the message of the context named `ctx`. */
#ifndef TESTS_STATUSES_H
#define TESTS_STATUSES_H

#include <string.h>

#include <phast/phast.h>

#include "suite.h"

#define ASSERT_OK(call) ck_assert_msg((call) == PHAST_OK, "%s: %s", #call, phast_ctx_message(ctx))
#define ASSERT_REFUSED(call, status, words)                                                       \
    ck_assert_msg((call) == (status) && strstr(phast_ctx_message(ctx), words), "%s: '%s'", #call, \
                  phast_ctx_message(ctx))

#endif
