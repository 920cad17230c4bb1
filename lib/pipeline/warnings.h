/* What the pipeline learns of its input while it runs, and that the result should warn of. */
#ifndef PH_PIPELINE_WARNINGS_H
#define PH_PIPELINE_WARNINGS_H

#include "pipeline/front.h"
#include "pipeline/layout.h"

/* Has the front end measure into `energy` from now on, if part of the grid is a default one. */
void ph_watch_input(ph_front *front, const ph_layout *layout, const phast_opts *opts,
                    ph_energy *energy);
/* Adds the warnings that hold for the input so far. */
void ph_warn_of_input(const ph_front *front, const ph_layout *layout, phast_info *info);

#endif
