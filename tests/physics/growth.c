// The optimiser passes a light cut without solving it, on the ground that no load grows faster than
// the feed, or for a peak, a quarter faster.
#include "physics/heat.h"
#include "rig.h"

static run cut_at(const char *work, const char *tool, int feed)
{
    char job[200];
    char program[300];
    (void)snprintf(job, sizeof job,
                   "material = '%s'\nstock = 'box:0,0,-20:16,20,0'\nresolution_mm = 0.25\n"
                   "threads = 1\nphysics_layers = false\n",
                   work);
    (void)snprintf(program, sizeof program,
                   "T1 M6\nS12000 M3\nG0 X-4 Y8 Z1\nG1 Z-1 F%d\nX20 Z-5\nY8.3\nX-4 Z-1\nY10\n"
                   "X8 Z-4\nZ-6\nX20 Z0\n",
                   feed);
    return run_of(job_of(job, tool), program);
}

Test(growth, no_load_outgrows_the_feed)
{
    static const char *const cuts[][2] = {{"aluminum-6061-t6", "ball,diameter=6,flutes=3"},
                                          {"steel-4140", "flat,diameter=6,flutes=4"},
                                          {"acrylic", "bull,diameter=6,corner=1,flutes=1"}};
    static const struct {
        kerf_column column;
        double zero, room;
    } loads[] = {{KERF_COLUMN_CHIP_MM, 0, 1.0001},        {KERF_COLUMN_POWER_W, 0, 1},
                 {KERF_COLUMN_FORCE_PEAK_N, 0, 1.25},     {KERF_COLUMN_DEFLECTION_MM, 0, 1.25},
                 {KERF_COLUMN_TOOL_TEMP_C, AMBIENT_C, 1}, {KERF_COLUMN_WORK_TEMP_C, AMBIENT_C, 1}};
    for (size_t c = 0; c < sizeof cuts / sizeof *cuts; c++) {
        run slow = cut_at(cuts[c][0], cuts[c][1], 300);
        run fast = cut_at(cuts[c][0], cuts[c][1], 1200);
        size_t loaded = 0;
        kerf_sample a;
        kerf_sample b;
        for (size_t i = 0; kerf_sim_sample(slow.sim, i, &a) && kerf_sim_sample(fast.sim, i, &b);
             i++) {
            double times = AT(b, FEED_MM_MIN) / AT(a, FEED_MM_MIN);
            loaded += AT(a, FORCE_PEAK_N) > 0;
            for (size_t k = 0; AT(a, FORCE_PEAK_N) > 0 && k < sizeof loads / sizeof *loads; k++) {
                cr_expect_leq(b.values[loads[k].column] - loads[k].zero,
                              loads[k].room * times * (a.values[loads[k].column] - loads[k].zero),
                              "%s, sample %zu, column %d", cuts[c][0], i, loads[k].column);
            }
        }
        cr_expect_gt(loaded, 50);
        run_free(&slow);
        run_free(&fast);
    }
}
