#include "physics/coefficients.h"

#include "base/vec.h"

#define SLICING_HELIX_DEG 30
#define STEEPEST_HELIX_RAD 1.0

cutting_coefficients coefficients_at_helix(const material *work, double helix_rad)
{
    double axial = 1;
    double edge = 1;
    double tested_deg = work->helix_deg > 0 ? work->helix_deg : SLICING_HELIX_DEG;
    if (work->helix_deg > 0 && helix_rad != tested_deg * RAD_PER_DEG) {
        axial = (float)(tan(lesser(helix_rad, STEEPEST_HELIX_RAD)) /
                        tan(lesser(tested_deg * RAD_PER_DEG, STEEPEST_HELIX_RAD)));
    }
    if (work->helix_edge_ratio > 0) {
        double steeper_deg = lesser(helix_rad / RAD_PER_DEG, SLICING_HELIX_DEG) -
                             lesser(tested_deg, SLICING_HELIX_DEG);
        edge = (float)pow(work->helix_edge_ratio, steeper_deg / SLICING_HELIX_DEG);
    }
    return (cutting_coefficients){work->Ka * axial, work->Kte_n_mm * edge, work->Kre_n_mm * edge,
                                  work->Kae_n_mm * edge * axial};
}
