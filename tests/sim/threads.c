// One batch's samples are studied while the next is cut, and nothing may show it.
#include "sim/rig.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

// Each pass has another tool, and so is at least one batch.
static rig wavy_passes(int threads)
{
    const char *text = "G21 G90 F600\n";
    for (int pass = 0; pass < 3; pass++) {
        text =
            test_text("%sT%d M6\nS9000 M3\nG0 X-2 Y%d Z2\nG1 Z-1\n", text, pass % 2 + 1, pass + 2);
        for (int k = 0; k < 60; k++) {
            text = test_text("%sX%.1f Z%.3f\n", text, 0.4 * k, 0.3 * sin(k / 5.0) - 1);
        }
        text = test_text("%sG0 Z2\n", text);
    }
    return rig_new(
        test_text("stock = 'box:0,0,-4:22,7,0'\nresolution_mm = 0.25\nmaterial = 'hdpe'\n"
                  "physics_layers = false\nthreads = %d\n"
                  "tools.1 = { shape = 'ball', diameter_mm = 1.5 }\n"
                  "tools.2 = { shape = 'flat', diameter_mm = 1 }\n",
                  threads),
        text);
}

TestBothModels(threads, samples_and_findings_are_those_of_one_thread)
{
    rig alone = wavy_passes(1);
    rig shared = wavy_passes(2);
    cr_assert(kerf_sim_run(alone.sim, NULL) && kerf_sim_run(shared.sim, NULL));
    expect_same_run(&alone, &shared);
    rig_free(&alone);
    rig_free(&shared);
}

typedef struct asking {
    kerf_sim *sim, *twin; // The twin has one thread, and is brought to the same move.
    int answers;
} asking;

static bool ask_for_loads(void *context, const char *stage, double fraction)
{
    asking *own = context;
    if (strcmp(stage, "cutting") == 0 && fraction > 0) {
        size_t behind = kerf_sim_moves_done(own->sim) - kerf_sim_moves_done(own->twin);
        cr_assert(kerf_sim_step(own->twin, behind, NULL));
        const kerf_physics *seen = kerf_sim_physics(own->sim, NULL);
        const kerf_physics *expected = kerf_sim_physics(own->twin, NULL);
        cr_expect_gt(seen->peaks[KERF_COLUMN_MRR_MM3_MIN], 0);
        cr_expect(same_bits(seen->peaks, expected->peaks, sizeof seen->peaks));
        own->answers++;
    }
    return true;
}

TestBothModels(threads, a_progress_callback_sees_every_sample_so_far)
{
    rig alone = wavy_passes(1);
    rig shared = wavy_passes(2);
    asking own = {shared.sim, alone.sim, 0};
    kerf_sim_set_progress(shared.sim, ask_for_loads, &own);
    cr_assert(kerf_sim_run(shared.sim, NULL));
    cr_expect_geq(own.answers, 2);
    rig_free(&alone);
    rig_free(&shared);
}
