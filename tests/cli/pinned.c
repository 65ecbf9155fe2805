// Results that must be the same, to the bit, on every instruction set and any number of threads.
#include "base/array.h"
#include "cli/support.h"
#include "support/isa.h"

static const char POCKET[] = "G21 G90 F500 S9000\nT1 M6 M3\nG0 X-4 Y3 Z2\nG1 Z-2\nG1 X15 Y5\n"
                             "G3 X15 Y13 I0 J4\nG1 X3 Z-3.5\nG0 Z5\nT2 M6 M3\nG0 X2 Y1\n"
                             "G1 Z-0.5\nG1 X21 Y14 Z-4\nG0 Z5\nM30\n";
static const char ROTARY[] =
    "G21 G90 F500 S9000\nT1 M6 M3\nG0 X2 Y0 Z12 A0\nG1 Z6\nG1 X12 Y2 A140\n"
    "T2 M6 M3\nG1 X18 Y-1 Z5 A300\nG0 Z12\nM30\n";

TestEachIsa(pinned, volumes_and_meshes_are_the_same_everywhere)
{
    static const struct {
        const char *program, *stock, *model;
        double removed_mm3;
        const char *stl_sha256;
    } jobs[] = {
        {POCKET, "box:0,0,-6:22,16,0", "dexel", 655.500160306,
         "a2e9678240398596b6f10fa5d07c5537b0eb7170b24c7292c134720f48d145e9"},
        {POCKET, "box:0,0,-6:22,16,0", "field", 655.707180054,
         "32f367e7255ec41e07d3fd1cc409c50bc33805a7da6ed7aeec65035b03845636"},
        {ROTARY, "cylinder:x,16,0,22", "field", 420.578396851,
         "d16ff73c0ff32b75ae03d1d07c93fddc6425a7f2401251fd851ad6d709ced606"},
    };
    for (size_t k = 0; k < COUNT_OF(jobs); k++) {
        run_result run =
            run_kerfsim("sim", temp_file("job.nc", jobs[k].program), "--stock", jobs[k].stock,
                        "--model", jobs[k].model, "--resolution", "0.2", "--tool",
                        "1=bull,diameter=6,corner=1", "--tool", "2=ball,diameter=4", "--threads",
                        test_text("%d", (int)tried + 1), "--mesh", "part.stl", "--json", "-");
        cr_expect_eq(removed_mm3(run), jobs[k].removed_mm3, "job %zu", k);
        run = run_program((const char *const[]){"sha256sum", "part.stl", NULL}, NULL);
        assert_contains(succeeded(run).out, jobs[k].stl_sha256);
    }
}

static const char *samples_of(const char *program, const char *stock, const char *threads)
{
    succeeded(run_kerfsim("sim", temp_file("job.nc", program), "--stock", stock, "--resolution",
                          "0.2", "--tool", "1=bull,diameter=6,corner=1", "--tool",
                          "2=ball,diameter=4", "--material", "hdpe", "--threads", threads,
                          "--no-cache", "--fail-on", "never", "--csv", "samples.csv"));
    return file_contents(temp_path("samples.csv"), NULL);
}

static void assert_same_samples(const char *program, const char *stock, int threads)
{
    const char *own = samples_of(program, stock, test_text("%d", threads));
    cr_assert_eq(setenv("KERFSIM_ISA", "baseline", 1), 0);
    cr_assert_gt(strlen(own), 5000);
    cr_assert_str_eq(own, samples_of(program, stock, "1"));
}

TestEachIsa(pinned, forces_on_the_field_are_the_same_on_any_threads)
{
    assert_same_samples(ROTARY, "cylinder:x,16,0,22", (int)tried + 2);
}

TestEachIsa(pinned, forces_on_dexels_are_the_same_on_any_threads)
{
    assert_same_samples(POCKET, "box:0,0,-6:22,16,0", (int)tried + 2);
}
