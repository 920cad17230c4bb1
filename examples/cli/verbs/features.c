#include "verbs/verbs.h"

bool run_features(Job *job)
{
    phast_tfr *image = NULL;
    const bool ok = job_load(job) &&
                    job_ok(job, phast_signal_features(job->ctx, job->signal, job->opts, &image)) &&
                    write_image(job, image);
    phast_tfr_free(image);
    return ok;
}
