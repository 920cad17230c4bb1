#ifndef TESTS_SUITE_H
#define TESTS_SUITE_H

#include <check.h>

/* Each test program defines this. */
void add_tests(TCase *tests);

#endif
