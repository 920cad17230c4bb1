/* Named columns of numbers: what pitch, rhythm and sampled tracks come as. */
#ifndef PH_BASE_TABLE_H
#define PH_BASE_TABLE_H

#include "base/info.h"

enum { PH_MAX_COLUMNS = 16 };

struct phast_table {
    phast_info info;
    int64_t length; /* may be lowered after filling */
    int column_count;
    const char *names[PH_MAX_COLUMNS];
    double *columns[PH_MAX_COLUMNS];
};

/* Zeros. `names` are string literals, and `info` may be NULL. */
phast_status ph_table_create(phast_ctx *ctx, const phast_info *info, const char *const *names,
                             int column_count, int64_t length, phast_table **table);
void ph_table_free(phast_table *table);

#endif
