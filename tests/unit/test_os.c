/* What differs between processors: the plain vectors, and the floating-point mode. */
#include "os/host.h"
#include "os/vector.h"
#include "suite.h"

START_TEST(vectors_agree_with_their_lanes)
{
    static volatile const float VALUES[] = {0.5F, 9, -3, 200, 4, -0.25F, 255, 7};
    vec a, b;
    for (int i = 0; i < PH_WIDTH; i++) {
        a[i] = VALUES[(i + _i) % 8];
        b[i] = VALUES[(i + _i + 3) % 8];
    }
    const ivec whole = vec_to_ints(vec_max(a, -a));
    const vec larger = vec_max(a, b), smaller = vec_min(a, b);
    const vec root = vec_sqrt(a * a), swapped = vec_swap_pairs(a);
    const bvec bytes = vec_to_bytes(whole);
    const svec words = vec_narrow(-whole);
    const ivec from_bytes = vec_from_bytes(bytes), from_words = vec_widen(words);
    float largest = a[0];
    for (int i = 0; i < PH_WIDTH; i++) {
        ck_assert(larger[i] == fmaxf(a[i], b[i]) && smaller[i] == fminf(a[i], b[i]));
        ck_assert(root[i] == fabsf(a[i]) && swapped[i] == a[i ^ 1]);
        ck_assert(bytes[i] == (int)fabsf(a[i]) && from_bytes[i] == bytes[i]);
        ck_assert(words[i] == -bytes[i] && from_words[i] == words[i]);
        largest = fmaxf(largest, a[i]);
    }
    ck_assert(vec_largest(a) == largest);
    ck_assert(vec_max(vec_all(NAN), b)[0] == b[0]); /* which holds exp2's argument in range */
}
END_TEST

static bool keeps_denormals(void)
{
    volatile float smallest = 0x1p-149F;
    volatile bool kept = smallest * 3 > smallest;
    return kept;
}

START_TEST(our_work_flushes_denormals_and_rounds_to_nearest)
{
    ck_assert(!fesetround(FE_UPWARD));
    ph_host host;
    ph_host_enter(&host);
    const bool ours = !keeps_denormals() && fegetround() == FE_TONEAREST;
    ph_host_leave(&host);
    const bool hosts = keeps_denormals() && fegetround() == FE_UPWARD;
    ck_assert(!fesetround(FE_TONEAREST) && ours && hosts);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, vectors_agree_with_their_lanes, 0, 8);
    tcase_add_test(tests, our_work_flushes_denormals_and_rounds_to_nearest);
}
