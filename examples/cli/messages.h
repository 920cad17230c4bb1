/* The library's failures and warnings, with the options that they name spelled as flags. */
#ifndef CLI_MESSAGES_H
#define CLI_MESSAGES_H

#include <phast/phast.h>

#include "util.h"

/* FAILs with the context's message unless `status` is PHAST_OK. */
bool library_ok(const phast_ctx *ctx, phast_status status);
void show_warnings(const phast_info *info);

#endif
