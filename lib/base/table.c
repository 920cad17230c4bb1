#include "base/table.h"

#include "base/context.h"
#include "base/memory.h"

phast_status ph_table_create(phast_ctx *ctx, const phast_info *info, const char *const *names,
                             int column_count, int64_t length, phast_table **table)
{
    *table = NULL;
    const phast_opts opts = ph_opts_or_defaults(info ? &info->opts : NULL);
    const phast_status status =
        ph_check_memory(ctx, &opts, (double)length * column_count * sizeof(double));
    if (status)
        return status;
    phast_table *made = ph_alloc(1, sizeof *made);
    double *values = ph_alloc((size_t)length, (size_t)column_count * sizeof *values);
    if (!made || !values) {
        ph_free(made);
        ph_free(values);
        return PH_NO_MEMORY(ctx);
    }
    if (info)
        made->info = *info;
    else
        ph_info_init(&made->info, &opts);
    made->length = length;
    made->column_count = column_count;
    made->columns[0] = values;
    for (int i = 0; i < column_count; i++) {
        made->names[i] = names[i];
        made->columns[i] = values + i * length;
    }
    *table = made;
    return PHAST_OK;
}

void ph_table_free(phast_table *table)
{
    if (table)
        ph_free(table->columns[0]);
    ph_free(table);
}
