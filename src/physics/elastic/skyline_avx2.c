#include "physics/elastic/skyline_wide.h"

void skyline_factor_panel_avx2(void *context, size_t index, int worker)
{
    factor_panel(context, index, worker);
}
