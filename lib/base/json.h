/* All calls to jansson's parser. */
#ifndef PH_BASE_JSON_H
#define PH_BASE_JSON_H

#include <jansson.h>

#include <phast/phast.h>

/* `flags` are jansson's; a repeated key is always refused. `what` names the text in the message,
 * such as "the model's header". The result is for json_decref. */
phast_status ph_json_parse(phast_ctx *ctx, const char *what, const char *text, size_t size,
                           size_t flags, json_t **root);
/* The text of a tree, for ph_free, or NULL for lack of memory. */
char *ph_json_text(const json_t *root);

#endif
