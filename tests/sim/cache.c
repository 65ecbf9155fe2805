// The cache of engagement, through the command line and on its own.
#include "sim/cache.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <glob.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *program_with(const char *feed, const char *depth)
{
    return temp_file("part.nc", test_text("G21 G90\nT1 M6 S9000 M3\nG0 X5 Y5 Z2\nG1 Z%s F%s\nG1 "
                                          "X15\nG3 Y12 J3.5\nG1 X5\nG0 Z5\nM30\n",
                                          depth, feed));
}

static const char *samples_with(const char *material, const char *flag)
{
    run_result run =
        run_kerfsim("sim", "part.nc", "--stock", "box:0,0,-5:25,20,0", "--tool", "ball,diameter=6",
                    "--material", material, "--fail-on", "never", "--csv", "-", flag);
    cr_assert_eq(run.status, 0, "%s", run.err);
    return run.out;
}

static size_t cached_files(const char **first)
{
    glob_t found = {0};
    size_t count =
        glob(temp_path("kerfsim/*.kerfcache"), 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    if (first && count > 0) {
        *first = test_text("%s", found.gl_pathv[0]);
    }
    globfree(&found);
    return count;
}

static ino_t inode_of(const char *path)
{
    struct stat status;
    cr_assert_eq(stat(path, &status), 0);
    return status.st_ino;
}

Test(cache, another_material_or_feed_reuses_the_file_and_another_path_does_not)
{
    program_with("500", "-2");
    const char *plain = samples_with("brass-c360", "--no-cache");
    cr_expect_eq(cached_files(NULL), 0);
    samples_with("oak-red", "--quiet");
    const char *path = NULL;
    cr_assert_eq(cached_files(&path), 1);
    cr_assert_eq(link(path, temp_path("kept")), 0); // So that its inode is not used again.
    cr_expect_str_eq(samples_with("brass-c360", "--quiet"), plain);
    program_with("800", "-2");
    cr_expect_str_eq(samples_with("brass-c360", "--quiet"),
                     samples_with("brass-c360", "--no-cache"));
    cr_expect(cached_files(NULL) == 1 && inode_of(path) == inode_of(temp_path("kept")));
    program_with("800", "-2.001");
    samples_with("brass-c360", "--quiet");
    cr_expect_eq(cached_files(NULL), 2);
}

static bool is_cached_as(const char *shape, const char *move, const char *key)
{
    temp_file("part.nc", test_text("G21 G90\nT1 M6 S9000 M3\nG0 X5 Y5 Z2\nG1 Z-2 F500\n%s\nG0 "
                                   "Z5\nM30\n",
                                   move));
    run_result run = run_kerfsim("sim", "part.nc", "--stock", "box:0,0,-5:25,20,0", "--tool",
                                 test_text("%s,diameter=6", shape), "--material", "brass-c360",
                                 "--fail-on", "never");
    cr_assert_eq(run.status, 0, "%s", run.err);
    return file_exists(temp_path(test_text("kerfsim/%s.kerfcache", key)));
}

// These are the names that release 0.1 gives the three jobs.
Test(cache, an_old_entry_serves_a_level_cut_but_not_a_helix_or_a_ball)
{
    cr_expect(is_cached_as("flat", "G1 X15",
                           "b5df4ab0f7d783bc59d863782dce8ec71043c38830204d26bb6bb4e970466c73"));
    cr_expect_not(is_cached_as("flat", "G3 Z-3 I1",
                               "d580defba5c926be9c47aa5e02d3052aba7ba0e0941d370f71623f2e7ef68f03"));
    cr_expect_not(is_cached_as("ball", "G1 X15",
                               "9d18c983027bc700c9de7ab39f437efa072f8434c16a1301c2c36dbc5aaeada0"));
    cr_expect_eq(cached_files(NULL), 3);
}

Test(cache, a_damaged_or_foreign_file_is_recomputed)
{
    program_with("500", "-2");
    const char *expected = samples_with("brass-c360", "--quiet");
    const char *path = NULL;
    cr_assert_eq(cached_files(&path), 1);
    const char *name = strstr(path, "kerfsim/");
    size_t size = 0;
    const char *good = file_contents(path, &size);
    const size_t flipped[] = {0, 8, 17, 40, size / 2, size - 1};
    for (size_t k = 0; k < COUNT_OF(flipped) + 2; k++) {
        char *bad = malloc(size);
        cr_assert_not_null(bad);
        memcpy(bad, good, size);
        bad[flipped[k % COUNT_OF(flipped)]] ^= 0x10;
        temp_bytes(name, bad, k < COUNT_OF(flipped) ? size : (k % 2) * size / 2);
        free(bad);
        cr_expect_str_eq(samples_with("brass-c360", "--quiet"), expected);
        size_t new_size = 0;
        const char *mended = file_contents(path, &new_size);
        cr_expect(new_size == size && memcmp(mended, good, size) == 0, "case %zu", k);
    }
}

Test(cache, a_folder_that_cannot_be_made_only_costs_time)
{
    program_with("500", "-2");
    temp_file("kerfsim", "in the way");
    cr_expect_str_eq(samples_with("brass-c360", "--quiet"),
                     samples_with("brass-c360", "--no-cache"));
}

Test(cache, the_least_recently_used_go_first_and_other_files_stay)
{
    sample places[10] = {0};
    for (size_t k = 0; k < COUNT_OF(places); k++) {
        places[k].walls[0].cut_by = places[k].walls[1].cut_by = NO_SAMPLE;
    }
    const engagement engaged = {.samples = {places, COUNT_OF(places), COUNT_OF(places)}};
    const char *other = temp_file("kerfsim/notes.kerfcache", "mine");
    cache_key keys[3] = {0};
    for (int k = 0; k < 3; k++) {
        memset(keys[k].hex, 'a' + k, CACHE_KEY_CHARACTERS);
        cache_store(temp_path("kerfsim"), &keys[k], &engaged, 5 * sizeof places / 2);
        const struct timespec times[2] = {{k ? 1000 : 2000, 0}, {k ? 1000 : 2000, 0}};
        cr_assert_eq(
            utimensat(0, temp_path(test_text("kerfsim/%s.kerfcache", keys[k].hex)), times, 0), 0);
    }
    for (int k = 0; k < 3; k++) {
        engagement loaded = {0};
        cr_expect_eq(cache_load(temp_path("kerfsim"), &keys[k], 1, &loaded), k != 1);
        array_free(&loaded.samples);
        array_free(&loaded.contacts);
    }
    cr_expect(file_exists(other));
}
