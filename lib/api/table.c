#include "base/table.h"

#include <string.h>

void phast_table_free(phast_table *table)
{
    ph_table_free(table);
}

int64_t phast_table_length(const phast_table *table)
{
    return table ? table->length : 0;
}

int32_t phast_table_column_count(const phast_table *table)
{
    return table ? table->column_count : 0;
}

const char *phast_table_column_name(const phast_table *table, int32_t index)
{
    return table && index >= 0 && index < table->column_count ? table->names[index] : NULL;
}

const phast_info *phast_table_info(const phast_table *table)
{
    return table ? &table->info : NULL;
}

const double *phast_table_column(const phast_table *table, const char *name)
{
    for (int i = 0; table && name && i < table->column_count; i++)
        if (!strcmp(name, table->names[i]))
            return table->columns[i];
    return NULL;
}
