/* Reads the command line. */
#include "request.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NAME = 48, FURTHEST_SLIP = 2, MAX_KEPT = 4000000 };

/* How many single letters must be put in, taken out or changed to get from one to the other. */
static int edit_distance(const char *typed, const char *name)
{
    int costs[MAX_NAME + 1];
    const int length = (int)strnlen(name, MAX_NAME);
    for (int j = 0; j <= length; j++)
        costs[j] = j;
    for (int i = 0; typed[i]; i++) {
        int diagonal = costs[0]++;
        for (int j = 1; j <= length; j++) {
            const int changed = diagonal + (typed[i] != name[j - 1]);
            diagonal = costs[j];
            costs[j] = (int)smaller(changed, smaller(costs[j], costs[j - 1]) + 1);
        }
    }
    return costs[length];
}

/* Keeps the name that is most like what was typed, if any is like it. */
typedef struct {
    char name[MAX_NAME];
    int distance;
} Suggestion;

static void suggest(Suggestion *best, const char *typed, const char *name)
{
    const bool part = strlen(typed) > 3 && strstr(name, typed);
    const int distance = part ? FURTHEST_SLIP : edit_distance(typed, name);
    if (distance > FURTHEST_SLIP || distance >= (int)strlen(typed) ||
        (*best->name && distance >= best->distance))
        return;
    *best = (Suggestion){.distance = distance};
    append(best->name, sizeof best->name, "%s", name);
}

static bool take_verb(Request *request, const char *name)
{
    Suggestion best = {0};
    for (int i = 0; i < VERB_COUNT; i++) {
        if (!strcmp(name, VERBS[i].name))
            request->verb = &VERBS[i];
        suggest(&best, name, VERBS[i].name);
    }
    if (!request->verb && *best.name)
        return FAIL("there is no verb '%.60s'; did you mean %s?", name, best.name);
    return request->verb ||
           FAIL("there is no verb '%.60s'; try phast tfr FILE -o picture.png, or phast --help",
                name);
}

static bool find_flag(const char *name, Flag *flag)
{
    for (int i = 0; i < flag_count(); i++) {
        *flag = flag_at(i);
        if (!strcmp(name, flag->name))
            return true;
    }
    return false;
}

static bool refuse_flag(const char *argument, const char *name)
{
    Suggestion best = {0};
    for (int i = 0; i < flag_count(); i++) {
        const Flag flag = flag_at(i);
        suggest(&best, name, flag.name);
    }
    if (*best.name)
        return FAIL("there is no flag %.60s; did you mean --%s?", argument, best.name);
    return FAIL("there is no flag %.60s; phast VERB --help lists them", argument);
}

static bool set_number(const Flag *flag, const char *text, double *number)
{
    char *end;
    *number = strtod(text, &end);
    const bool whole = flag->kind == FLAG_WHOLE;
    if (end > text && !*end && *number >= flag->min && *number <= flag->max &&
        (!whole || *number == floor(*number)))
        return true;
    return FAIL("--%s cannot be '%.60s': it is a %snumber from %g to %g", flag->name, text,
                whole ? "whole " : "", flag->min, flag->max);
}

static bool set_flag(Request *request, phast_ctx *ctx, const Flag *flag, const char *value)
{
    void *field = (char *)request + flag->offset;
    switch (flag->kind) {
    case FLAG_SWITCH:
        *(bool *)field = among(value, "true yes on 1");
        return *(bool *)field || among(value, "false no off 0") ||
               FAIL("--%s takes no value", flag->name);
    case FLAG_TEXT:
        *(const char **)field = value;
        return true;
    case FLAG_OUTPUT:
        if (request->output_count == MAX_OUTPUTS)
            return FAIL("there can be at most %d outputs", MAX_OUTPUTS);
        request->outputs[request->output_count++] = value;
        return true;
    case FLAG_OPTION:
        request->has_time_origin |= !strcmp(flag->option, "time_origin");
        return library_ok(ctx, phast_opts_set(ctx, request->opts, flag->option, value));
    default:
        return set_number(flag, value, field);
    }
}

/* The flags that were given, to be checked against the verb once it is known. */
typedef struct {
    Flag *flags;
    int count;
} Given;

/* Takes the flag at **rest, and its value, which may be the next argument. */
static bool take_flag(Request *request, phast_ctx *ctx, char ***rest, Given *given)
{
    const char *argument = **rest, *value = NULL;
    char name[MAX_NAME] = "";
    if (argument[1] == '-') {
        const size_t length = strcspn(argument, "=");
        append(name, sizeof name, "%.*s", (int)length - 2, argument + 2);
        value = argument[length] ? argument + length + 1 : NULL;
    } else {
        append(name, sizeof name, "%s", argument[1] == 'o' ? "output" : argument + 1);
        value = argument[1] == 'o' && argument[2] ? argument + 2 : NULL;
    }
    replace(name, '_', '-');
    Flag *flag = &given->flags[given->count++];
    if (!find_flag(strcmp(name, "q") ? name : "quiet", flag)) {
        if (value || strncmp(name, "no-", 3) != 0 || !find_flag(name + 3, flag) || *flag->value)
            return refuse_flag(argument, name);
        value = "false";
    }
    if (!value && !*flag->value)
        value = "true";
    if (!value && (!(*rest)[1] || !strncmp((*rest)[1], "--", 2)))
        return FAIL("%s needs a value: --%s %s", argument, flag->name, flag->value);
    return set_flag(request, ctx, flag, value ? value : *++*rest);
}

static bool take_arguments(Request *request, phast_ctx *ctx, char **rest, Given *given)
{
    bool flags_ended = false, ok = true;
    for (; ok && *rest; rest++) {
        const char *argument = *rest;
        const bool flag = !flags_ended && argument[0] == '-' && argument[1];
        if (flag && !argument[2] && argument[1] == '-')
            flags_ended = true;
        else if (flag ? among(argument, "-h --help") : !request->verb && among(argument, "help"))
            request->help = true;
        else if (flag && !strcmp(argument, "--version"))
            request->version = true;
        else if (flag)
            ok = take_flag(request, ctx, &rest, given);
        else if (!request->verb)
            ok = take_verb(request, argument);
        else
            request->inputs[request->input_count++] = argument;
    }
    return ok;
}

/* An option that does nothing only earns a warning, so that one set of them serves every verb. */
static bool check_flags(const Request *request, const Given *given)
{
    for (int i = 0; i < given->count; i++) {
        const Flag *flag = &given->flags[i];
        if (flag_applies(flag, request->verb))
            continue;
        if (!flag->option)
            return FAIL("%s has no flag --%s; it is for: %s", request->verb->name, flag->name,
                        flag->verbs);
        if (!request->splines || !among("tracks", flag->verbs))
            report_warning("--%s has no effect on %s", flag->name, request->verb->name);
    }
    return true;
}

static bool check_combinations(const Request *request)
{
    if (request->tracks && request->guide)
        return FAIL("--tracks and --guide cannot both be given");
    if (request->tachometer && (request->tracks || request->guide))
        return FAIL("--tachometer cannot be given with --tracks or --guide");
    if (!isnan(request->gap) && !request->merge)
        return FAIL("--gap needs --merge");
    if (request->refit && !request->tracks)
        return FAIL("--refit needs --tracks FILE");
    if (request->residual && (request->transpose != 0 || request->stretch != 1))
        return FAIL("--residual cannot go with --transpose or --stretch");
    if (request->retune && (request->residual || request->transpose != 0 || request->stretch != 1))
        return FAIL("--retune cannot go with --residual, --transpose or --stretch");
    if (request->residual && request->with_residual)
        return FAIL("--residual and --with-residual cannot both be given");
    if (request->underlay && (request->transpose != 0 || request->stretch != 1))
        return FAIL("--underlay shows the input, so it cannot go with --transpose or --stretch");
    if (!isnan(request->rows) && !request->linear)
        return FAIL("--rows needs --linear; --bins-per-octave sets a logarithmic axis");
    if (request->picture.theme && !among(request->picture.theme, "dark light"))
        return FAIL("--theme cannot be '%.60s': it is dark or light", request->picture.theme);
    if (request->input.decimal && !among(request->input.decimal, "point comma"))
        return FAIL("--decimal cannot be '%.60s': it is point or comma", request->input.decimal);
    int32_t count;
    int32_t *kept = request->keep ? parse_track_list(request->keep, &count) : NULL;
    const bool ok = kept || !request->keep;
    free(kept);
    return ok;
}

static bool check_files(Request *request)
{
    const Verb *verb = request->verb;
    const bool demo = !strcmp(verb->name, "demo");
    if (demo && request->input_count)
        return FAIL("demo makes its own signal; to draw a file, use phast tfr");
    if (demo)
        request->inputs[request->input_count++] = "demo";
    if (!request->input_count)
        return FAIL("%s needs an input, as in: %s", verb->name, verb->example);
    if (!request->output_count && !verb->printed && !request->format)
        return FAIL("%s needs an output, as in: %s", verb->name, verb->example);
    if (!request->output_count)
        request->outputs[request->output_count++] = "-";
    return true;
}

bool request_parse(Request *request, phast_ctx *ctx, int count, char **arguments)
{
    *request = (Request){.inputs = allocate((size_t)count + 1, sizeof *request->inputs)};
    bool ok = library_ok(ctx, phast_opts_create(ctx, &request->opts));
    for (int i = 0; ok && i < flag_count(); i++) {
        const Flag flag = flag_at(i);
        if (flag.kind == FLAG_NUMBER || flag.kind == FLAG_WHOLE)
            *(double *)((char *)request + flag.offset) =
                flag.fallback ? strtod(flag.fallback, NULL) : NAN;
    }
    Given given = {allocate((size_t)count, sizeof *given.flags), 0};
    ok = ok && take_arguments(request, ctx, arguments + 1, &given);
    report_quiet(request->quiet);
    request->summary |= request->merge;
    request->splines |= request->linear || request->tracks || request->guide ||
                        request->tachometer || request->keep;
    if (ok && !request->help && !request->version)
        ok = request->verb
                 ? check_flags(request, &given) && check_combinations(request) &&
                       check_files(request)
                 : FAIL("name a verb, as in: %s; phast --help lists them", VERBS[0].example);
    free(given.flags);
    return ok;
}

void request_free(Request *request)
{
    phast_opts_free(request->opts);
    for (int i = 0; i < request->shared_count; i++)
        phast_opts_free(request->shared[i].opts);
    free(request->shared);
    phast_model_free(request->loaded_model);
    free(request->inputs);
}

const char *request_format(const Request *request, const char *output)
{
    const char *extension = extension_of(output);
    if (request->format && !among(extension, request->verb->formats))
        return request->format + (*request->format == '.');
    if (*extension)
        return extension;
    if (request->summary)
        return "txt";
    return request->verb->printed ? request->verb->printed : "";
}

int32_t *parse_track_list(const char *text, int32_t *count)
{
    int32_t *ids = allocate(1, sizeof *ids);
    *count = 0;
    for (const char *at = text;;) {
        char *end;
        const long first = strtol(at, &end, 10);
        const long last = *end == '-' ? strtol(end + 1, &end, 10) : first;
        if (first < 1 || last < first || last >= INT32_MAX || last - first >= MAX_KEPT - *count ||
            (*end && *end != ','))
            break;
        ids = reallocate(ids, (size_t)(*count + last - first + 1), sizeof *ids);
        for (long id = first; id <= last; id++)
            ids[(*count)++] = (int32_t)id;
        if (!*end)
            return ids;
        at = end + 1;
    }
    free(ids);
    report_cause("--keep cannot be '%.60s': it takes track numbers from 1, as in 2,5 or 3-8", text);
    return NULL;
}
