/* What a model says of itself: its format, its kind, its sizes and its front end. */
#ifndef PH_MODEL_METADATA_H
#define PH_MODEL_METADATA_H

#include <jansson.h>

#include "model/model.h"

/* Sets the model's kind, architecture, trained range and `metadata`. */
phast_status ph_metadata_read(phast_ctx *ctx, const json_t *metadata, phast_model *model);

#endif
