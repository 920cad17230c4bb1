/* Each line of an input is an option's name, '=' and a value. */
/* sources: lib/os/[a-z]*.c lib/base/[a-z]*.c lib/model/[a-z]*.c */
/* sources: lib/api/context.c lib/api/options.c */
/* packages: jansson */
#include <math.h>
#include <string.h>

#include "require.h"

enum { TEXT_SIZE = 2048 };

static void check_range(const phast_opts *opts, const char *name)
{
    const double value = phast_opts_get_number(opts, name);
    for (int32_t i = 0; i < phast_option_count(); i++)
        if (!strcmp(name, phast_option_name(i)) && !isnan(value))
            require(value >= phast_option_min(i) && value <= phast_option_max(i));
}

/* A refused value changes nothing, and one that is taken reads back as text that means the same. */
static void try_value(phast_ctx *ctx, phast_opts *opts, const char *name, const char *value)
{
    char before[TEXT_SIZE];
    char after[TEXT_SIZE];
    phast_opts_get(opts, name, before, sizeof before);
    const phast_status status = phast_opts_set(ctx, opts, name, value);
    require(phast_opts_get(opts, name, after, sizeof after) < sizeof after);
    if (status) {
        require(status == PHAST_ERROR_OPTION && *phast_ctx_message(ctx) && !strcmp(before, after));
        return;
    }
    check_range(opts, name);
    require(!phast_opts_set(ctx, opts, name, after));
    phast_opts_get(opts, name, before, sizeof before);
    require(!strcmp(before, after));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    phast_ctx *ctx;
    phast_opts *opts;
    char *text = calloc(size + 1, 1);
    require(text && !phast_ctx_create(&ctx) && !phast_opts_create(ctx, &opts));
    memcpy(text, data, size);
    for (char *rest = text; rest;) {
        char *value = strsep(&rest, "\n");
        const char *name = strsep(&value, "=");
        try_value(ctx, opts, name, value);
        double number;
        if (value && strlen(value) == sizeof number) {
            memcpy(&number, value, sizeof number);
            if (!phast_opts_set_number(ctx, opts, name, number))
                check_range(opts, name);
        }
    }
    free(text);
    phast_opts_free(opts);
    phast_ctx_free(ctx);
    return 0;
}
