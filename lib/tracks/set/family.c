#include "tracks/set/family.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/context.h"
#include "base/memory.h"

/* A directory is an entry per track, sorted by id or by parent, and then one with the key -1. */
typedef struct {
    int32_t key, index;
} entry;

static int by_key(const void *left, const void *right)
{
    const entry *a = left;
    const entry *b = right;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->index - b->index;
}

static entry *make_directory(const phast_tracks *tracks, bool by_parent)
{
    entry *entries = ph_alloc((size_t)tracks->count + 1, sizeof *entries);
    if (!entries)
        return NULL;
    for (int32_t i = 0; i < tracks->count; i++)
        entries[i] = (entry){by_parent ? tracks->items[i].parent : tracks->items[i].id, i};
    qsort(entries, (size_t)tracks->count, sizeof *entries, by_key);
    entries[tracks->count].key = -1;
    return entries;
}

/* The first entry with this key, if there is any. */
static const entry *look_up(const entry *directory, int32_t count, int32_t key)
{
    int32_t low = 0;
    for (int32_t high = count; low < high;) {
        const int32_t middle = (low + high) / 2;
        if (directory[middle].key < key)
            low = middle + 1;
        else
            high = middle;
    }
    return &directory[low];
}

typedef struct {
    bool *marks;
    int32_t *pending; /* marked, but their children not yet */
    int32_t pending_count;
} search;

static void reach(search *walk, int32_t index)
{
    if (!walk->marks[index])
        walk->pending[walk->pending_count++] = index;
    walk->marks[index] = true;
}

static phast_status mark_descent(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                                 int32_t id_count, bool *marks)
{
    entry *by_id = make_directory(tracks, false);
    entry *by_parent = make_directory(tracks, true);
    search walk = {marks, ph_alloc((size_t)tracks->count, sizeof *walk.pending), 0};
    phast_status status = by_id && by_parent && walk.pending ? PHAST_OK : PH_NO_MEMORY(ctx);
    for (int32_t i = 0; i < id_count && !status; i++) {
        const entry *found = look_up(by_id, tracks->count, ids[i]);
        if (found->key == ids[i])
            reach(&walk, found->index);
        else
            status = PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                             "there is no track %" PRId32 " among these %" PRId32, ids[i],
                             tracks->count);
    }
    while (walk.pending_count && !status) {
        const int32_t id = tracks->items[walk.pending[--walk.pending_count]].id;
        for (const entry *child = look_up(by_parent, tracks->count, id); child->key == id; child++)
            reach(&walk, child->index);
    }
    ph_free(by_id);
    ph_free(by_parent);
    ph_free(walk.pending);
    return status;
}

phast_status ph_mark_families(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                              int32_t id_count, bool **marks)
{
    *marks = ph_alloc((size_t)tracks->count, sizeof **marks);
    if (!*marks)
        return PH_NO_MEMORY(ctx);
    if (ids && id_count < 0)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "there cannot be %" PRId32 " ids", id_count);
    for (int32_t i = 0; ids && i < id_count; i++)
        if (ids[i] < 1)
            return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                           "there is no track %" PRId32 ": ids start at 1", ids[i]);
    if (ids)
        return mark_descent(ctx, tracks, ids, id_count, *marks);
    for (int32_t i = 0; i < tracks->count; i++)
        (*marks)[i] = true;
    return PHAST_OK;
}

phast_status ph_mark_sounding(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                              int32_t id_count, bool **marks)
{
    const phast_status status = ph_mark_families(ctx, tracks, ids, id_count, marks);
    if (status)
        return status;
    entry *by_parent = make_directory(tracks, true);
    if (!by_parent)
        return PH_NO_MEMORY(ctx);
    for (int32_t i = 0; i < tracks->count; i++)
        if (tracks->items[i].silent ||
            look_up(by_parent, tracks->count, tracks->items[i].id)->key == tracks->items[i].id)
            (*marks)[i] = false;
    ph_free(by_parent);
    return PHAST_OK;
}

bool ph_track_sounds(const phast_tracks *tracks, int32_t index)
{
    bool sounds = !tracks->items[index].silent;
    for (int32_t i = 0; sounds && i < tracks->count; i++)
        sounds = tracks->items[i].parent != tracks->items[index].id;
    return sounds;
}

phast_status ph_find_repeated_id(phast_ctx *ctx, const phast_tracks *tracks, int32_t *index)
{
    *index = -1;
    entry *by_id = make_directory(tracks, false);
    if (!by_id)
        return PH_NO_MEMORY(ctx);
    for (int32_t i = 1; i < tracks->count && *index < 0; i++)
        if (by_id[i].key == by_id[i - 1].key)
            *index = by_id[i].index;
    ph_free(by_id);
    return PHAST_OK;
}
