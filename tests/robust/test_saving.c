/* A file is replaced whole or not at all, under any name. */
#include <signal.h>
#include <sys/stat.h>

#include "platform.h"
#include "tracks.h"

#define NAME "\u0434\u043e\u0440\u043e\u0436\u043a\u0438 \u97f3.json"

enum { RATE = 4000 };

static char folder[PATH_SIZE], path[PATH_SIZE + sizeof NAME];

static void save_two_tracks(void)
{
    make_temporary_folder(folder);
    (void)snprintf(path, sizeof path, "%s/" NAME, folder);
    add_note();
    ASSERT_OK(phast_tracks_save(ctx, tracks, path));
    add_glide((glide){0, 0, 0.1, 0.9, 1000 / 3.0, 100, 1e-3});
    ASSERT_OK(phast_tracks_save(ctx, tracks, path));
}

#if defined(_WIN32)
static const wchar_t *wide_path(void)
{
    static wchar_t name[sizeof path];
    ck_assert_int_gt(swprintf(name, sizeof path, L"%hs/" NAME, folder), 0);
    return name;
}
#endif

static void assert_whole_and_remove(void)
{
    ck_assert_int_eq(count_files(folder), 1);
    phast_tracks *loaded;
    float before[RATE], after[RATE];
    ASSERT_OK(phast_tracks_load(ctx, path, &loaded));
    ASSERT_OK(phast_tracks_synthesize(ctx, tracks, 0, RATE, RATE, before));
    ASSERT_OK(phast_tracks_synthesize(ctx, loaded, 0, RATE, RATE, after));
    ck_assert_mem_eq(before, after, sizeof before);
    phast_tracks_free(loaded);
#if defined(_WIN32)
    ck_assert(!_wunlink(wide_path()) && !rmdir(folder));
#else
    ck_assert(!unlink(path) && !rmdir(folder));
#endif
}

START_TEST(a_saved_file_rebuilds_the_same_sound)
{
    save_two_tracks();
    assert_whole_and_remove();
    phast_tracks *loaded;
    ASSERT_REFUSED(phast_tracks_load(ctx, path, &loaded), PHAST_ERROR_IO, "No such file");
    ASSERT_REFUSED(phast_tracks_save(ctx, tracks, path), PHAST_ERROR_IO, "No such file");
}
END_TEST

START_TEST(a_failed_save_harms_nothing)
{
    save_two_tracks();
#if defined(_WIN32)
    FILE *reader = _wfopen(wide_path(), L"rb"); /* an open file cannot be replaced */
    const phast_status status = phast_tracks_save(ctx, tracks, path);
    ck_assert(reader && !fclose(reader));
#else
    struct rlimit limit; /* as if the disk filled up */
    ck_assert(!getrlimit(RLIMIT_FSIZE, &limit) && signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    const int lowered = setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, limit.rlim_max});
    const phast_status status = phast_tracks_save(ctx, tracks, path);
    ck_assert(!setrlimit(RLIMIT_FSIZE, &limit) && !lowered);
#endif
    ASSERT_REFUSED(status, PHAST_ERROR_IO, NAME);
    assert_whole_and_remove();
}
END_TEST

#if IS_POSIX
START_TEST(a_file_keeps_its_permissions)
{
    save_two_tracks();
    ck_assert_int_eq(chmod(path, 0640), 0);
    ASSERT_OK(phast_tracks_save(ctx, tracks, path));
    struct stat facts;
    ck_assert(!stat(path, &facts) && (facts.st_mode & 0777) == 0640);
    assert_whole_and_remove();
}
END_TEST
#endif

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_saved_file_rebuilds_the_same_sound);
    tcase_add_test(tests, a_failed_save_harms_nothing);
#if IS_POSIX
    tcase_add_test(tests, a_file_keeps_its_permissions);
#endif
}
