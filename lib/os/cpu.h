/* Which of our vector code this processor runs. */
#ifndef PH_OS_CPU_H
#define PH_OS_CPU_H

/* The plain code has vectors of four floats: SSE2 on x86-64, and NEON on aarch64. */
typedef enum { PH_CPU_PLAIN, PH_CPU_AVX2, PH_CPU_AVX512 } ph_cpu;

/* PH_HAS_AVX says whether the other two levels are compiled. A function marked PH_TARGET_AVX2 may
 * run only above PH_CPU_PLAIN. */
#if defined(__x86_64__)
#define PH_HAS_AVX 1
#define PH_TARGET_AVX2 __attribute__((target("avx2,fma")))
#else
#define PH_HAS_AVX 0
#define PH_TARGET_AVX2
#endif

/* For a loop that is compiled anew for each caller's constants, or its processor. */
#define PH_INLINE static inline __attribute__((always_inline, unused))

/* ONEDNN_MAX_CPU_ISA holds our code back as it does oneDNN's, so one setting tries a lesser
 * processor. */
ph_cpu ph_cpu_level(void);

#endif
