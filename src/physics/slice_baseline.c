#include "physics/peaks_wide.h"
#include "physics/slice_wide.h"

void slices_add_baseline(force_integrator *sums, const slice *cuts, int count)
{
    add_slices(sums, cuts, count);
}

void load_set_peaks_baseline(const cutter *tool, const force_shape *shape, float scale,
                             cut_load *out)
{
    set_peaks(tool, shape, scale, out);
}
