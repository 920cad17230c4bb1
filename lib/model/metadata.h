/* What a model says of itself: its format, its kind, its sizes and its front end. */
#ifndef PH_MODEL_METADATA_H
#define PH_MODEL_METADATA_H

#include <phast/phast.h>

#include "model/layers.h"

typedef enum { PH_MODEL_TONAL, PH_MODEL_HARMONIC, PH_MODEL_RHYTHM, PH_MODEL_BEAT } ph_model_kind;

/* The network's inputs at a pixel, in each version of the features. */
enum { PH_FEATURES_1_INPUTS = 16, PH_FEATURES_2_INPUTS = 8 };

typedef struct {
    ph_model_kind kind;
    int features;
    double min_cycles, max_cycles;
} ph_metadata;

struct json_t;

const char *ph_model_kind_name(ph_model_kind kind);
bool ph_model_kind_named(const char *name, ph_model_kind *kind);
/* Checks it, and lists the layers that it calls for. */
phast_status ph_metadata_read(phast_ctx *ctx, const struct json_t *json, ph_metadata *metadata,
                              ph_layers *layers);

#endif
