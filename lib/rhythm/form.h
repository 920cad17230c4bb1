/* What the option `onset_form` comes to. */
#ifndef PH_RHYTHM_FORM_H
#define PH_RHYTHM_FORM_H

#include "signal/samples.h"

/* The beat model hears only beats, so it is the best only `for_beats`. */
int ph_onset_form(const ph_signal *signal, const phast_opts *opts, bool for_beats);

#endif
