/* How an exported call begins and ends. These are macros so that `work` runs only when the call has
 * what it needs, and so that a message can name the argument. */
#ifndef PH_API_CALL_H
#define PH_API_CALL_H

#include "base/context.h"

#define PH_CALL(ctx, work) ((ctx) ? (ph_begin(ctx), ph_end(ctx, work)) : PHAST_ERROR_ARGUMENT)
#define PH_WITH(ctx, argument, work) ((argument) ? (work) : PH_NULL_ARGUMENT(ctx, #argument))

// clang-format off
#define PH_FREE_RESULT(made) _Generic(made,                               \
    phast_tfr *: phast_tfr_free,       phast_table *: phast_table_free,   \
    phast_tracks *: phast_tracks_free, phast_grid *: phast_grid_free,     \
    phast_model *: phast_model_free,   phast_opts *: phast_opts_free,     \
    phast_signal *: phast_signal_free, phast_stream *: phast_stream_free, \
    char *: phast_text_free,           uint8_t *: phast_bytes_free)(made)
// clang-format on

/* The body of a call that makes `*result`. A failure frees what `work` left there. */
#define PH_RETURN_NEW(ctx, result, work)                                       \
    do {                                                                       \
        if (result)                                                            \
            *(result) = NULL;                                                  \
        const phast_status failure = PH_CALL(ctx, PH_WITH(ctx, result, work)); \
        if (failure && (result))                                               \
            PH_FREE_RESULT(*(result)), *(result) = NULL;                       \
        return failure;                                                        \
    } while (0)

#endif
