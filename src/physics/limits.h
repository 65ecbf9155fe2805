// The limits of a cut, and how a cut stands against them.
#pragma once

#include "physics/chip_load.h"
#include "physics/load.h"

#include <kerfsim/physics.h>

typedef enum check {
    CHECK_REMOVAL,
    CHECK_CHIP,
    CHECK_RUBBING, // This and CHECK_BREAKAGE, a safety factor, have lower limits.
    CHECK_FORCE,
    CHECK_POWER,
    CHECK_STRESS,
    CHECK_DEFLECTION,
    CHECK_SURFACE,
    CHECK_TOOL_TEMP,
    CHECK_BUILT_UP,
    CHECK_WORK_TEMP,
    CHECK_LIFE,
    CHECK_WORK_DEFLECTION,
    CHECK_BREAKAGE,
    CHECK_SLIVER,
    CHECK_PACKING,
    CHECK_CHATTER, // From here on, see analysis/stages.h.
    CHECK_TEAR_OUT,
    CHECK_DELAMINATION,
    CHECK_TAB_MARK,
    CHECK_TAB_LOAD,
    CHECK_HOLD,
    CHECKS,
} check;

// A load, with what depends on the cuts before it. NaN where not computed.
typedef struct cut_reading {
    cut_load load;
    float tooth_feed_mm; // As programmed; NaN where a low one is no fault, as in a plunge.
    float surface_error_mm;
    float tool_temp_c, work_temp_c;
    float life_used;
    float chatter_risk, tab_mark_mm;
    float tear_out_share, delamination_share, tab_load_share,
        hold_load_share; // Of what would do the damage.
} cut_reading;

// In the units of the findings; INFINITY where there is none.
typedef struct cut_limits {
    double of[CHECKS];
    double harmless_bend_mm; // No smaller deflection of the tool is critical.
} cut_limits;

// Derives whatever `given` leaves open.
cut_limits limits_make(const cut_setup *cut, const physics_limits *given, double rpm);

double work_deflection_limit_mm(const material *work, const physics_limits *given);
double least_safety_factor(const physics_limits *given);

// The reading of a cut that goes on until its temperatures settle, with the wear of one minute.
cut_reading reading_steady(const cut_setup *cut, const force_shape *shape, double feed_mm_s,
                           double rpm);

// The error of the greater size; a NaN gives way.
static inline float worse_error_mm(float a_mm, float b_mm)
{
    return isnan(a_mm) || fabsf(b_mm) > fabsf(a_mm) ? b_mm : a_mm;
}

// The value that each check looks at.
void reading_actuals(const cut_reading *reading, double actuals[CHECKS]);

// Above 1 where the limit is broken.
static inline double check_ratio(check which, double actual, double limit)
{
    return which == CHECK_RUBBING || which == CHECK_BREAKAGE ? limit / actual
                                                             : fabs(actual) / limit;
}

// KERF_NOTE within the limit, and for a sliver. Where it rests on a guessed length or flute count,
// critical takes twice as much.
kerf_severity check_severity(const cutter *tool, const cut_limits *limits, check which,
                             double ratio);

typedef enum slowing { SLOW_FEED, SLOW_SPINDLE, SLOW_BOTH } slowing;

// The largest share of the feed, the speed or both at which a steady cut keeps one limit; 0 if not
// even a tenth does.
double share_within_limit(const cut_setup *cut, const force_shape *shape, double feed_mm_s,
                          double rpm, slowing what, check which, double limit);

// Fills in the columns from the axial depth on; only the size of the cut unless `has_forces`.
void reading_to_sample(const cut_reading *reading, bool has_forces, kerf_sample *out);
kerf_sample sample_blank(void);
