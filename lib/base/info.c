#include "base/info.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void ph_info_init(phast_info *info, const phast_opts *opts)
{
    *info = (phast_info){.opts = ph_opts_or_defaults(opts), .share = NAN};
    info->opts.model = NULL;
}

void ph_warn(phast_info *info, const char *format, ...)
{
    if (info->warning_count == PH_MAX_WARNINGS)
        return;
    char *warning = info->warnings[info->warning_count];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(warning, PH_WARNING_SIZE, format, arguments);
    va_end(arguments);
    for (int i = 0; i < info->warning_count; i++)
        if (!strcmp(info->warnings[i], warning))
            return;
    info->warning_count++;
}

void ph_info_add_model(phast_info *info, const char *hash)
{
    if (!hash || !*hash || strlen(hash) >= PH_HASH_SIZE)
        return;
    /* A full list drops its oldest entry. Only a result that was read from a file can fill it. */
    int dropped = info->model_count == PH_MAX_MODELS ? 0 : info->model_count;
    for (int i = 0; i < info->model_count; i++)
        if (!strcmp(info->models[i], hash))
            dropped = i;
    info->model_count += dropped == info->model_count;
    const int last = info->model_count - 1;
    memmove(info->models + dropped, info->models + dropped + 1,
            (size_t)(last - dropped) * PH_HASH_SIZE);
    memcpy(info->models[last], hash, strlen(hash) + 1);
}

const char *ph_info_last_model(const phast_info *info)
{
    return info->model_count ? info->models[info->model_count - 1] : "";
}

void ph_inherit_info(phast_info *info, const phast_info *inner)
{
    for (int i = 0; i < inner->model_count; i++)
        ph_info_add_model(info, inner->models[i]);
    for (int i = 0; i < inner->warning_count; i++)
        ph_warn(info, "%s", inner->warnings[i]);
}

static void add_option(const phast_opts *opts, const ph_option *option, ph_text *text)
{
    char value[PH_OPTION_TEXT_SIZE];
    ph_opts_format(opts, option, value);
    ph_text_add(text, "\"%s\": ", option->name);
    if (!strcmp(value, "auto"))
        ph_text_add(text, "null");
    else if (option->type == PHAST_OPTION_CHOICE)
        ph_text_add_json_string(text, value);
    else
        ph_text_add(text, option->type == PHAST_OPTION_LIST ? "[%s]" : "%s", value);
}

void ph_info_to_json(const phast_info *info, const char *const *more, ph_text *text)
{
    ph_text_add(text, "{\"version\": \"%d.%d.%d\", \"model\": ", PHAST_VERSION_MAJOR,
                PHAST_VERSION_MINOR, PHAST_VERSION_PATCH);
    ph_text_add_json_string(text, ph_info_last_model(info));
    ph_text_add(text, ", \"models\": [");
    for (int i = 0; i < info->model_count; i++) {
        ph_text_add(text, "%s", i ? ", " : "");
        ph_text_add_json_string(text, info->models[i]);
    }
    ph_text_add(text, "], \"options\": {");
    for (int i = 0; i < ph_option_count; i++) {
        ph_text_add(text, "%s", i ? ", " : "");
        add_option(&info->opts, &ph_options[i], text);
    }
    ph_text_add(text, isnan(info->share) ? "}, \"share\": null" : "}, \"share\": %g", info->share);
    ph_text_add(text, ", \"warnings\": [");
    for (; more && *more; more++) {
        ph_text_add_json_string(text, *more);
        ph_text_add(text, "%s", more[1] || info->warning_count ? ", " : "");
    }
    for (int i = 0; i < info->warning_count; i++) {
        ph_text_add(text, "%s", i ? ", " : "");
        ph_text_add_json_string(text, info->warnings[i]);
    }
    ph_text_add(text, "]}");
}
