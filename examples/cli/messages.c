#include "messages.h"

#include <ctype.h>
#include <string.h>

enum { MESSAGE_SIZE = 1024 };

/* A name that is also a plain word, such as "end", counts only where a name is expected. */
static bool names_option(const char *message, const char *at, const char *word)
{
    bool known = false;
    for (int32_t i = 0; i < phast_option_count(); i++)
        known |= !strcmp(word, phast_option_name(i));
    const char *after = at + strlen(word);
    const bool follows_with = at - message >= 5 && !strncmp(at - 5, "with ", 5) &&
                              (!*after || ispunct((unsigned char)*after));
    return known && (strchr(word, '_') || among(word, "fmin fmax") || follows_with ||
                     (at == message && !strncmp(after, " cannot", 7)));
}

static void respell(const char *message, char *text, size_t size)
{
    *text = '\0';
    for (const char *at = message; *at;) {
        /* A path or a quoted value stays whole, and so matches no name. */
        size_t length = strcspn(at, " ,;:()");
        length += !length;
        char word[MESSAGE_SIZE] = "";
        append(word, sizeof word, "%.*s", (int)length, at);
        const bool flag = names_option(message, at, word);
        if (flag)
            replace(word, '_', '-');
        append(text, size, "%s%s", flag ? "--" : "", word);
        at += length;
    }
}

bool library_ok(const phast_ctx *ctx, phast_status status)
{
    if (!status)
        return true;
    const char *message =
        *phast_ctx_message(ctx) ? phast_ctx_message(ctx) : phast_status_text(status);
    char text[MESSAGE_SIZE];
    respell(message, text, sizeof text);
    return FAIL("%s", text);
}

void show_warnings(const phast_info *info)
{
    for (int32_t i = 0; i < phast_info_warning_count(info); i++) {
        char text[MESSAGE_SIZE];
        respell(phast_info_warning(info, i), text, sizeof text);
        report_library_warning(text);
    }
}
