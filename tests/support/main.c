#include <stdlib.h>

#include "suite.h"

enum { SECONDS_PER_TEST = 240 }; /* only to end a hang, even under a sanitizer */

int main(int argc, char **argv)
{
    Suite *suite = suite_create(argc > 0 ? argv[0] : "phast");
    TCase *tests = tcase_create("all");
    tcase_set_timeout(tests, SECONDS_PER_TEST);
    add_tests(tests);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
