/* Which of our vector code this processor runs. */
#ifndef PH_OS_CPU_H
#define PH_OS_CPU_H

typedef enum { PH_CPU_PLAIN, PH_CPU_AVX2, PH_CPU_AVX512 } ph_cpu;

/* ONEDNN_MAX_CPU_ISA holds our code back as it does oneDNN's, so one setting tries a lesser
 * processor. */
ph_cpu ph_cpu_level(void);

#endif
