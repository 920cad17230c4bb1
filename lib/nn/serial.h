/* Keeps oneDNN on the thread that calls it, whether it was built on OpenMP or on oneTBB. */
#ifndef PH_NN_SERIAL_H
#define PH_NN_SERIAL_H

typedef struct ph_tbb_arena ph_tbb_arena;
typedef struct ph_tbb_delegate ph_tbb_delegate;

/* The functions of a runtime that oneDNN does not use are NULL. */
typedef struct {
    int (*omp_get_max_threads)(void);
    void (*omp_set_num_threads)(int);
    void (*tbb_initialize)(ph_tbb_arena *);
    void (*tbb_execute)(ph_tbb_arena *, ph_tbb_delegate *);
    void (*tbb_terminate)(ph_tbb_arena *);
} ph_serial;

ph_serial ph_serial_find(void);
/* The host's own settings are as they were afterwards. */
void ph_serial_call(const ph_serial *serial, void (*work)(void *), void *argument);

#endif
