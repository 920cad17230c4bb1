#include "model/safetensors.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/context.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/text.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "safetensors are little-endian, and are read in place"
#endif

enum {
    LENGTH_BYTES = 8,
    MAX_HEADER_BYTES = 1 << 20 /* ours take 8 kB; parsing takes some 50 times a header's size */
};
static const char METADATA[] = "__metadata__";

typedef enum { F32, F16, BF16 } number_type;

typedef struct {
    number_type type;
    size_t begin, end;
} extent;

phast_status ph_safetensors_open(phast_ctx *ctx, const unsigned char *bytes, size_t size,
                                 ph_safetensors *file)
{
    *file = (ph_safetensors){0};
    if (size <= LENGTH_BYTES)
        return PH_FAIL(ctx, PHAST_ERROR_FORMAT, "the model is truncated: it has %zu bytes", size);
    uint64_t length;
    memcpy(&length, bytes, sizeof length);
    if (bytes[LENGTH_BYTES] != '{' || length > MAX_HEADER_BYTES)
        return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                       "the model is not a safetensors file with a header of at most %d bytes; "
                       "export it with the trainer",
                       MAX_HEADER_BYTES);
    if (length > size - LENGTH_BYTES)
        return PH_FAIL(ctx, PHAST_ERROR_FORMAT, "the model is truncated within its header");
    const phast_status status = ph_json_parse(
        ctx, "the model's header", (const char *)bytes + LENGTH_BYTES, length, 0, &file->header);
    if (status)
        return status;
    file->metadata = json_object_get(file->header, METADATA);
    file->data = bytes + LENGTH_BYTES + length;
    file->data_size = size - LENGTH_BYTES - length;
    return PHAST_OK;
}

void ph_safetensors_close(ph_safetensors *file)
{
    json_decref(file->header);
    *file = (ph_safetensors){0};
}

static void add_shape(ph_text *text, const ph_tensor_spec *spec)
{
    for (int i = 0; i < spec->rank; i++)
        ph_text_add(text, "%c%" PRId64, i ? ',' : '[', spec->shape[i]);
    ph_text_add(text, "]");
}

static phast_status check_shape(phast_ctx *ctx, const json_t *shape, const ph_tensor_spec *spec)
{
    bool same = json_array_size(shape) == (size_t)spec->rank;
    for (int i = 0; same && i < spec->rank; i++)
        same = json_integer_value(json_array_get(shape, (size_t)i)) == spec->shape[i];
    if (same)
        return PHAST_OK;
    char wanted[96];
    ph_text text = ph_text_over(wanted, sizeof wanted);
    add_shape(&text, spec);
    return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                   "the model's tensor '%s' has the wrong shape: its metadata calls for %s",
                   spec->name, wanted);
}

static bool type_named(const char *name, number_type *type)
{
    static const char *const names[] = {[F32] = "F32", [F16] = "F16", [BF16] = "BF16"};
    for (size_t i = 0; name && i < sizeof names / sizeof *names; i++)
        if (!strcmp(name, names[i])) {
            *type = (number_type)i;
            return true;
        }
    return false;
}

static phast_status locate(phast_ctx *ctx, const ph_safetensors *file, const ph_tensor_spec *spec,
                           extent *found)
{
    const json_t *entry = json_object_get(file->header, spec->name);
    if (!entry)
        return PH_FAIL(ctx, PHAST_ERROR_FORMAT, "the model lacks the tensor '%s'", spec->name);
    if (!type_named(json_string_value(json_object_get(entry, "dtype")), &found->type))
        return PH_FAIL(ctx, PHAST_ERROR_FORMAT, "the model's tensor '%s' is not F32, F16 or BF16",
                       spec->name);
    const phast_status status = check_shape(ctx, json_object_get(entry, "shape"), spec);
    if (status)
        return status;
    const json_t *offsets = json_object_get(entry, "data_offsets");
    const json_int_t begin = json_integer_value(json_array_get(offsets, 0));
    const json_int_t end = json_integer_value(json_array_get(offsets, 1));
    if (json_array_size(offsets) != 2 || !json_is_integer(json_array_get(offsets, 0)) ||
        begin < 0 || end < begin || end - begin != spec->count * (found->type == F32 ? 4 : 2))
        return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                       "the offsets of the model's tensor '%s' do not match its shape", spec->name);
    if ((uint64_t)end > file->data_size)
        return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                       "the model is truncated: the tensor '%s' runs past its end", spec->name);
    found->begin = (size_t)begin;
    found->end = (size_t)end;
    return PHAST_OK;
}

static float from_f16(uint16_t bits)
{
    const int exponent = (bits >> 10) & 31, fraction = bits & 1023;
    if (exponent == 31)
        return NAN;
    const float size =
        exponent ? ldexpf((float)(1024 + fraction), exponent - 25) : ldexpf((float)fraction, -24);
    return bits >> 15 ? -size : size;
}

static float from_bf16(uint16_t bits)
{
    const uint32_t wide = (uint32_t)bits << 16;
    float value;
    memcpy(&value, &wide, sizeof value);
    return value;
}

static void decode(const unsigned char *bytes, number_type type, size_t count, float *values)
{
    if (type == F32) {
        memcpy(values, bytes, count * sizeof *values);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        uint16_t bits;
        memcpy(&bits, bytes + i * sizeof bits, sizeof bits);
        values[i] = type == F16 ? from_f16(bits) : from_bf16(bits);
    }
}

static int by_beginning(const void *left, const void *right)
{
    const extent *a = left, *b = right;
    return (a->begin > b->begin) - (a->begin < b->begin);
}

static phast_status check_cover(phast_ctx *ctx, extent *extents, int count, size_t size)
{
    qsort(extents, (size_t)count, sizeof *extents, by_beginning);
    size_t covered = 0;
    for (int i = 0; i < count; i++) {
        if (extents[i].begin != covered)
            return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                           "the model's tensors overlap or leave a gap at byte %zu of its data",
                           covered);
        covered = extents[i].end;
    }
    if (covered != size)
        return PH_FAIL(ctx, PHAST_ERROR_FORMAT, "the model has %zu bytes after its last tensor",
                       size - covered);
    return PHAST_OK;
}

static phast_status check_names(phast_ctx *ctx, json_t *header, const ph_tensor_spec *specs,
                                int count)
{
    for (void *at = json_object_iter(header); at; at = json_object_iter_next(header, at)) {
        const char *name = json_object_iter_key(at);
        bool known = !strcmp(name, METADATA);
        for (int i = 0; i < count && !known; i++)
            known = !strcmp(name, specs[i].name);
        if (!known)
            return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                           "the model has a tensor '%s', for which its kind has no place", name);
    }
    return PHAST_OK;
}

phast_status ph_safetensors_read(phast_ctx *ctx, const ph_safetensors *file,
                                 const ph_tensor_spec *specs, int count, float *weights)
{
    extent extents[PH_MAX_TENSORS];
    phast_status status = check_names(ctx, file->header, specs, count);
    for (int i = 0; i < count && !status; i++) {
        status = locate(ctx, file, &specs[i], &extents[i]);
        if (!status)
            decode(file->data + extents[i].begin, extents[i].type, (size_t)specs[i].count,
                   weights + specs[i].offset);
    }
    return status ? status : check_cover(ctx, extents, count, file->data_size);
}

static void add_header(ph_text *text, const char *metadata, const ph_tensor_spec *specs, int count)
{
    ph_text_add(text, "{\"%s\":%s", METADATA, metadata);
    for (const ph_tensor_spec *spec = specs; spec < specs + count; spec++) {
        ph_text_add(text, ",\"%s\":{\"dtype\":\"F32\",\"shape\":", spec->name);
        add_shape(text, spec);
        ph_text_add(text, ",\"data_offsets\":[%" PRId64 ",%" PRId64 "]}", 4 * spec->offset,
                    4 * (spec->offset + spec->count));
    }
    ph_text_add(text, "}");
    while (text->length % LENGTH_BYTES) /* other readers map the data, and want it aligned */
        ph_text_add(text, " ");
}

phast_status ph_safetensors_write(phast_ctx *ctx, const char *metadata, const ph_tensor_spec *specs,
                                  int count, const float *weights, unsigned char **bytes,
                                  size_t *size)
{
    ph_text text = ph_text_over(NULL, 0);
    add_header(&text, metadata, specs, count);
    const uint64_t length = text.length;
    if (length > MAX_HEADER_BYTES)
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT, "a model's header has at most %d bytes",
                       MAX_HEADER_BYTES);
    const size_t data_size =
        (size_t)(specs[count - 1].offset + specs[count - 1].count) * sizeof *weights;
    *size = LENGTH_BYTES + length + data_size;
    *bytes = ph_alloc(*size, 1);
    if (!*bytes)
        return PH_NO_MEMORY(ctx);
    memcpy(*bytes, &length, sizeof length);
    text = ph_text_over((char *)*bytes + LENGTH_BYTES, length + 1);
    add_header(&text, metadata, specs, count);
    memcpy(*bytes + LENGTH_BYTES + length, weights, data_size);
    return PHAST_OK;
}
