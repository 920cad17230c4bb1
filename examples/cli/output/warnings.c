#include "output/warnings.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "util.h"

/* A file's name need not be UTF-8, and a cell that is quoted in part may end within a character. */
static char *json_quoted(const char *text)
{
    char *copy = formatted("%s", text);
    json_t *string = json_string(copy);
    for (char *c = copy; !string && *c; c++)
        *c = (char)(*c & 0x80 ? '?' : *c);
    string = string ? string : json_string(copy);
    char *quoted = json_dumps(string, JSON_ENCODE_ANY | JSON_ENSURE_ASCII);
    if (!quoted)
        out_of_memory();
    json_decref(string);
    free(copy);
    return quoted;
}

char *with_own_warnings(const char *json)
{
    static const char key[] = "\"warnings\": [";
    const char *found = strstr(json, key);
    if (!found)
        return formatted("%s", json);
    const char *rest = found + strlen(key);
    char *head = formatted("%.*s", (int)(rest - json), json);
    for (int i = 0; report_own_warning(i); i++) {
        char *quoted = json_quoted(report_own_warning(i));
        const bool last = !report_own_warning(i + 1) && *rest == ']';
        char *longer = formatted("%s%s%s", head, quoted, last ? "" : ", ");
        free(quoted);
        free(head);
        head = longer;
    }
    char *whole = formatted("%s%s", head, rest);
    free(head);
    return whole;
}
