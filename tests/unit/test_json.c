/* Text that goes through ph_json_parse means what it means to jansson itself. */
#include <stdbool.h>
#include <string.h>

#include "base/json.h"
#include "suite.h"

static phast_ctx *ctx;

static void set_up(void)
{
    ck_assert(!phast_ctx_create(&ctx));
}

static void tear_down(void)
{
    phast_ctx_free(ctx);
}

static bool agrees(const char *text, size_t size)
{
    json_t *ours, *theirs = json_loadb(text, size, JSON_DECODE_ANY, NULL);
    const phast_status status = ph_json_parse(ctx, "it", text, size, JSON_DECODE_ANY, &ours);
    const bool same = theirs ? !status && json_equal(ours, theirs) : status == PHAST_ERROR_FORMAT;
    json_decref(ours);
    json_decref(theirs);
    return same;
}

START_TEST(every_short_text_agrees)
{
    static const char LETTERS[] = "05.e-\"\\";
    enum { BASE = sizeof LETTERS, LONGEST = 5 }; /* the terminator ends a text early */
    for (int code = 0; code < BASE * BASE * BASE * BASE * BASE; code++) {
        char text[LONGEST + 1] = "";
        for (int i = 0, rest = code; i < LONGEST; i++, rest /= BASE)
            text[i] = LETTERS[rest % BASE];
        if (!agrees(text, strlen(text)))
            ck_abort_msg("%s", text);
    }
}
END_TEST

START_TEST(long_and_extreme_texts_agree)
{
    static const char *const TEXTS[] = {"[0.1,-0.000,1.5E+3,0.00125e-2,0.30000000000000004]",
                                        "[1.7976931348623157e308,4.9406564584124654e-324]",
                                        "[1.1,1.1,1.1,1.1,1.1,1.1,1.1,1.1,1.1,1.1,1.1,1.1,1.1]",
                                        "{\"1.5\\\"2.5\\\\\":3.5}",
                                        "1.8e308",
                                        "1.5e99999999999999999999999",
                                        "1.5e-99999999999999999999999",
                                        "1e5.5",
                                        "1.2.3.4",
                                        "1.5e+"};
    for (size_t i = 0; i < sizeof TEXTS / sizeof *TEXTS; i++)
        ck_assert_msg(agrees(TEXTS[i], strlen(TEXTS[i])), "%s", TEXTS[i]);
}
END_TEST

START_TEST(a_message_quotes_nothing_that_the_text_lacks)
{
    static const char TEXT[] = "[1.5\n2.5]";
    json_t *root;
    ck_assert(ph_json_parse(ctx, "it", TEXT, strlen(TEXT), 0, &root) == PHAST_ERROR_FORMAT);
    ck_assert_str_eq(phast_ctx_message(ctx), "line 2: it is not JSON: ']' expected near a number");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, every_short_text_agrees);
    tcase_add_test(tests, long_and_extreme_texts_agree);
    tcase_add_test(tests, a_message_quotes_nothing_that_the_text_lacks);
}
