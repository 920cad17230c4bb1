/* How a result was made. A plain value that each result holds. */
#ifndef PH_BASE_INFO_H
#define PH_BASE_INFO_H

#include "base/options.h"
#include "base/text.h"

enum { PH_MAX_WARNINGS = 8, PH_WARNING_SIZE = 256, PH_HASH_SIZE = 17 };

struct phast_info {
    phast_opts opts; /* resolved, with no model */
    char model_hash[PH_HASH_SIZE];
    int warning_count;
    char warnings[PH_MAX_WARNINGS][PH_WARNING_SIZE];
};

/* `opts` may be NULL. */
void ph_info_init(phast_info *info, const phast_opts *opts);
/* A repeated warning is kept once. */
__attribute__((format(printf, 2, 3))) void ph_warn(phast_info *info, const char *format, ...);
void ph_info_to_json(const phast_info *info, ph_text *text);

#endif
