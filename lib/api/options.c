#include "base/options.h"

#include <math.h>

#include "api/call.h"
#include "base/memory.h"
#include "model/model.h"

static const ph_option *option_at(int32_t index)
{
    static const ph_option none = {.min = NAN, .max = NAN};
    return index >= 0 && index < ph_option_count ? &ph_options[index] : &none;
}

int32_t phast_option_count(void)
{
    return ph_option_count;
}

const char *phast_option_name(int32_t index)
{
    return option_at(index)->name;
}

int32_t phast_option_type(int32_t index)
{
    return option_at(index)->type;
}

double phast_option_min(int32_t index)
{
    return option_at(index)->min;
}

double phast_option_max(int32_t index)
{
    return option_at(index)->max;
}

const char *phast_option_default(int32_t index)
{
    return option_at(index)->fallback;
}

const char *phast_option_unit(int32_t index)
{
    return option_at(index)->unit;
}

const char *phast_option_help(int32_t index)
{
    return option_at(index)->help;
}

const char *phast_option_choices(int32_t index)
{
    return option_at(index)->choices;
}

const char *phast_option_analyses(int32_t index)
{
    return option_at(index)->analyses;
}

static phast_status copy(phast_ctx *ctx, const phast_opts *from, phast_opts **opts)
{
    *opts = ph_alloc(1, sizeof **opts);
    if (!*opts)
        return PH_NO_MEMORY(ctx);
    **opts = ph_opts_or_defaults(from);
    if ((*opts)->model)
        ph_model_retain((*opts)->model);
    return PHAST_OK;
}

phast_status phast_opts_copy(phast_ctx *ctx, const phast_opts *from, phast_opts **opts)
{
    PH_RETURN_NEW(ctx, opts, copy(ctx, from, opts));
}

phast_status phast_opts_create(phast_ctx *ctx, phast_opts **opts)
{
    return phast_opts_copy(ctx, NULL, opts);
}

void phast_opts_free(phast_opts *opts)
{
    if (opts)
        ph_model_release(opts->model);
    ph_free(opts);
}

phast_status phast_opts_set(phast_ctx *ctx, phast_opts *opts, const char *name, const char *value)
{
    return PH_CALL(ctx, PH_WITH(ctx, opts, ph_opts_parse(ctx, opts, name, value)));
}

phast_status phast_opts_set_number(phast_ctx *ctx, phast_opts *opts, const char *name, double value)
{
    return PH_CALL(ctx, PH_WITH(ctx, opts, ph_opts_assign(ctx, opts, name, value)));
}

static phast_status set_model(phast_opts *opts, const phast_model *model)
{
    const phast_model *old = opts->model;
    opts->model = model ? ph_model_retain(model) : NULL;
    ph_model_release(old);
    return PHAST_OK;
}

phast_status phast_opts_set_model(phast_ctx *ctx, phast_opts *opts, const phast_model *model)
{
    return PH_CALL(ctx, PH_WITH(ctx, opts, set_model(opts, model)));
}

size_t phast_opts_get(const phast_opts *opts, const char *name, char *text, size_t size)
{
    const ph_option *option = ph_option_named(name);
    ph_text out = ph_text_over(text, size);
    if (!opts || !option)
        return 0;
    char value[PH_OPTION_TEXT_SIZE];
    ph_host host;
    ph_host_enter(&host);
    ph_opts_format(opts, option, value);
    ph_host_leave(&host);
    ph_text_add(&out, "%s", value);
    return out.length;
}

double phast_opts_get_number(const phast_opts *opts, const char *name)
{
    const ph_option *option = ph_option_named(name);
    return opts && option ? ph_opts_number(opts, option) : NAN;
}
