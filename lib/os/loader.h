/* The dynamic loader. */
#ifndef PH_OS_LOADER_H
#define PH_OS_LOADER_H

typedef void (*ph_function)(void);

/* The function of that name, as the library that holds `address` sees it: in the libraries that it
 * was linked with. NULL if there is none. */
ph_function ph_find_function(const void *address, const char *name);
/* Keeps our code, and the libraries that it needs, loaded until the process ends. */
void ph_stay_loaded(void);

#endif
