/* Vectors of PH_WIDTH floats. A file defines PH_WIDTH as 4, 8 or 16, includes this and then a
 * template, and ends with PH_END_TARGET: one source so gives the code for each processor. */
#ifndef PH_OS_VECTOR_H
#define PH_OS_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "os/cpu.h"
#include "os/numbers.h"

#ifndef PH_WIDTH
#define PH_WIDTH 4
#endif
#if PH_WIDTH > 4
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#if PH_WIDTH == 4
#define PH_END_TARGET
#elif defined(__clang__)
#if PH_WIDTH == 8
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma clang attribute push(__attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,fma"))), \
                             apply_to = function)
#endif
#define PH_END_TARGET _Pragma("clang attribute pop")
#else
#if PH_WIDTH == 8
#pragma GCC target("avx2,fma")
#else
#pragma GCC target("avx512f,avx512bw,avx512dq,avx512vl,fma")
#endif
#define PH_END_TARGET
#endif

#define PH_UNROLL _Pragma("GCC unroll 16")

typedef float vec __attribute__((vector_size(4 * PH_WIDTH), aligned(4), may_alias));
typedef int32_t ivec __attribute__((vector_size(4 * PH_WIDTH)));
typedef uint32_t uvec __attribute__((vector_size(4 * PH_WIDTH)));
typedef int16_t svec __attribute__((vector_size(2 * PH_WIDTH), aligned(2), may_alias));
typedef uint8_t bvec __attribute__((vector_size(PH_WIDTH), aligned(1), may_alias));

PH_INLINE vec vec_load(const float *from)
{
    return *(const vec *)from;
}

PH_INLINE void vec_store(float *to, vec value)
{
    *(vec *)to = value;
}

PH_INLINE vec vec_all(float value)
{
    return value - (vec){0};
}

#if PH_WIDTH == 16
#define vec_max(a, b) ((vec)_mm512_max_ps(a, b))
#define vec_min(a, b) ((vec)_mm512_min_ps(a, b))
#define vec_sqrt(a) ((vec)_mm512_sqrt_ps(a))
#define vec_swap_pairs(a) ((vec)_mm512_permute_ps(a, 0xb1))
#define vec_largest(a) _mm512_reduce_max_ps(a)
#define vec_widen(a) ((ivec)_mm512_cvtepi16_epi32((__m256i)(a)))
#define vec_narrow(a) ((svec)_mm512_cvtepi32_epi16((__m512i)(a)))
#define vec_from_bytes(a) ((ivec)_mm512_cvtepu8_epi32((__m128i)(a)))
#define vec_to_bytes(a) ((bvec)_mm512_cvtepi32_epi8((__m512i)(a)))
#elif PH_WIDTH == 8
#define vec_max(a, b) ((vec)_mm256_max_ps(a, b))
#define vec_min(a, b) ((vec)_mm256_min_ps(a, b))
#define vec_sqrt(a) ((vec)_mm256_sqrt_ps(a))
#define vec_swap_pairs(a) ((vec)_mm256_permute_ps(a, 0xb1))
#define vec_widen(a) ((ivec)_mm256_cvtepi16_epi32((__m128i)(a)))
#define vec_narrow(a)                                            \
    ((svec)_mm_packs_epi32(_mm256_castsi256_si128((__m256i)(a)), \
                           _mm256_extracti128_si256((__m256i)(a), 1)))
#define vec_from_bytes(a) ((ivec)_mm256_cvtepu8_epi32(_mm_cvtsi64_si128((int64_t)(a))))

PH_INLINE bvec vec_to_bytes(ivec a)
{
    const __m128i words = (__m128i)vec_narrow(a);
    return (bvec)(int64_t)_mm_cvtsi128_si64(_mm_packus_epi16(words, words));
}

PH_INLINE float vec_largest(vec a)
{
    __m128 half = _mm_max_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
    half = _mm_max_ps(half, _mm_movehl_ps(half, half));
    return _mm_cvtss_f32(_mm_max_ss(half, _mm_movehdup_ps(half)));
}
#elif defined(__aarch64__)
#define vec_max(a, b) ((vec)vmaxnmq_f32((float32x4_t)(a), (float32x4_t)(b)))
#define vec_min(a, b) ((vec)vminnmq_f32((float32x4_t)(a), (float32x4_t)(b)))
#define vec_sqrt(a) ((vec)vsqrtq_f32((float32x4_t)(a)))
#define vec_swap_pairs(a) ((vec)vrev64q_f32((float32x4_t)(a)))
#define vec_largest(a) vmaxnmvq_f32((float32x4_t)(a))
#define vec_widen(a) ((ivec)vmovl_s16((int16x4_t)(a)))
#define vec_narrow(a) ((svec)vmovn_s32((int32x4_t)(a)))
#define vec_from_bytes(a) ((ivec)vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8((uint32_t)(a))))))

PH_INLINE bvec vec_to_bytes(ivec a)
{
    const int16x4_t words = vmovn_s32((int32x4_t)a);
    return (bvec)vget_lane_u32((uint32x2_t)vqmovun_s16(vcombine_s16(words, words)), 0);
}
#else
#define vec_from_bytes(a) __builtin_convertvector(a, ivec)
#define vec_to_bytes(a) __builtin_convertvector(a, bvec)
#define vec_widen(a) __builtin_convertvector(a, ivec)
#define vec_narrow(a) __builtin_convertvector(a, svec)

PH_INLINE vec vec_max(vec a, vec b)
{
    const ivec first = a > b;
    return (vec)(((ivec)a & first) | ((ivec)b & ~first));
}

PH_INLINE vec vec_min(vec a, vec b)
{
    return -vec_max(-a, -b);
}

PH_INLINE vec vec_sqrt(vec a)
{
    return (vec){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}

PH_INLINE vec vec_swap_pairs(vec a)
{
    return (vec){a[1], a[0], a[3], a[2]};
}

PH_INLINE float vec_largest(vec a)
{
    a = vec_max(a, vec_swap_pairs(a));
    return a[0] > a[2] ? a[0] : a[2];
}
#endif

#define vec_from_ints(a) __builtin_convertvector(a, vec)
#define vec_to_ints(a) __builtin_convertvector(a, ivec)

#define PH_4_LANES(f, s, i) f(s, i), f(s, (i) + 1), f(s, (i) + 2), f(s, (i) + 3)
#if PH_WIDTH == 4
#define PH_EACH_LANE(f, s) PH_4_LANES(f, s, 0)
#elif PH_WIDTH == 8
#define PH_EACH_LANE(f, s) PH_4_LANES(f, s, 0), PH_4_LANES(f, s, 4)
#else
#define PH_EACH_LANE(f, s) \
    PH_4_LANES(f, s, 0), PH_4_LANES(f, s, 4), PH_4_LANES(f, s, 8), PH_4_LANES(f, s, 12)
#endif
#if defined(__clang__)
#define vec_shuffle(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define vec_shuffle(a, b, ...) __builtin_shuffle(a, b, (ivec){__VA_ARGS__})
#endif

/* Swaps the blocks of side `s` that lie off the diagonal of each square of twice that side. */
#define PH_UPPER(s, i) ((i) & (s) ? PH_WIDTH + (i) - (s) : (i))
#define PH_LOWER(s, i) ((i) & (s) ? PH_WIDTH + (i) : (i) + (s))
#define PH_SWAP_BLOCKS(rows, s)                                                 \
    PH_UNROLL for (int i = 0; i < PH_WIDTH; i++) if (!(i & (s)))                \
    {                                                                           \
        const vec upper = (rows)[i], lower = (rows)[i + (s)];                   \
        (rows)[i] = vec_shuffle(upper, lower, PH_EACH_LANE(PH_UPPER, s));       \
        (rows)[i + (s)] = vec_shuffle(upper, lower, PH_EACH_LANE(PH_LOWER, s)); \
    }

PH_INLINE void vec_transpose(vec rows[PH_WIDTH])
{
    PH_SWAP_BLOCKS(rows, 1)
    PH_SWAP_BLOCKS(rows, 2)
#if PH_WIDTH > 4
    PH_SWAP_BLOCKS(rows, 4)
#endif
#if PH_WIDTH > 8
    PH_SWAP_BLOCKS(rows, 8)
#endif
}

/* For magnitudes below 2^22: adding this constant leaves no bits for a fraction. */
PH_INLINE vec vec_round(vec a)
{
    return (a + 12582912.0F) - 12582912.0F;
}

/* 2^a to a relative 2e-7, with `a` held within +-100. */
PH_INLINE vec vec_exp2(vec a)
{
    a = vec_min(vec_max(a, vec_all(-100)), vec_all(100));
    const vec whole = vec_round(a), x = (a - whole) * 0.69314718F;
    const vec tail = 1 / 24.0F + x * (1 / 120.0F + x * (1 / 720.0F));
    const vec series = 1 + x * (1 + x * (0.5F + x * (1 / 6.0F + x * tail)));
    return (vec)((ivec)series + vec_to_ints(whole) * (1 << 23));
}

/* log2 of normal, positive numbers, to 1e-5. */
PH_INLINE vec vec_log2(vec a)
{
    const ivec exponent = ((ivec)a - 0x3f3504f3) >> 23; /* leaves a mantissa about 1 */
    const vec mantissa = (vec)((ivec)a - exponent * (1 << 23));
    const vec z = (mantissa - 1) / (mantissa + 1), zz = z * z;
    return vec_from_ints(exponent) + 2.88539008F * z * (1 + zz * (1 / 3.0F + zz * 0.2F));
}

/* The cosine of an angle in turns, to 4e-6. */
PH_INLINE vec vec_cos_turns(vec turns)
{
    const vec rest = turns - vec_round(turns);
    const vec x = 6.28318531F * (0.25F - vec_max(rest, -rest)), xx = x * x;
    return x *
           (1 + xx * (-1 / 6.0F + xx * (1 / 120.0F + xx * (-1 / 5040.0F + xx * (1 / 362880.0F)))));
}

/* `index` counts values. */
PH_INLINE vec vec_get(const void *from, size_t index, ph_number_type type)
{
    if (type == PH_U8)
        return vec_from_ints(vec_from_bytes(*(const bvec *)((const uint8_t *)from + index)));
    if (type == PH_BF16)
        return (vec)(vec_widen(*(const svec *)((const int16_t *)from + index)) * (1 << 16));
    return vec_load((const float *)from + index);
}

/* Rounds to the type, and holds a byte within its range. */
PH_INLINE void vec_put(void *to, size_t index, vec value, ph_number_type type)
{
    if (type == PH_U8)
        *(bvec *)((uint8_t *)to + index) =
            vec_to_bytes(vec_to_ints(vec_min(vec_max(value, vec_all(0)), vec_all(255)) + 0.5F));
    else if (type == PH_BF16)
        *(svec *)((int16_t *)to + index) = vec_narrow(((ivec)value + 0x8000) >> 16);
    else
        vec_store((float *)to + index, value);
}

/* Calls an inline function with the type as its last argument, and a constant there. */
#define PH_FOR_TYPE(type, function, ...)                  \
    ((type) == PH_U8     ? function(__VA_ARGS__, PH_U8)   \
     : (type) == PH_BF16 ? function(__VA_ARGS__, PH_BF16) \
                         : function(__VA_ARGS__, PH_F32))

#endif
