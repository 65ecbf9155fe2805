// A tool at one sample, and what its edge meets on sixteen lines along its axis.
#pragma once

#include "stock/arc_lines.h"
#include "stock/dexel/scene.h"
#include "stock/engage.h"
#include "stock/field/scene.h"

// At the ends of its range an edge only touches the tool's own trail, so they are tried this far
// in.
#define END_INSET_RAD 0.012

struct engager {
    scene around;
    field_scene in_field;
};

typedef struct study {
    scene *around;
    field_scene *in_field;
    const tool_edge *edge;
    const sample *place;
    const field *grid; // If there is one, lines run along the tool's axis and not along Z.
    basis frame;
    vec3 at_mm;
    float tip_mm;  // Measured from the top of the blank; 0 in a field.
    double end_mm; // Along the edge: there is no material higher.
    double ahead_x, ahead_y, run, rise;
    contact_list *contacts;
    bool failed;
} study;

// A ring of the edge, which is in material or not; or an upright stretch, of which any part can be.
typedef struct band {
    double radius_mm;
    float low_mm, high_mm; // Measured from the top of the blank; the same for a ring.
    float from_mm, to_mm;  // Along the edge.
    int span;              // Of an upright stretch: which span of material, counted from the top.
    int spans_seen;
} band;

// The part of a band that is in material at one angle. Both are 0 in air.
typedef struct bite {
    float from_mm, to_mm;
} bite;

study study_of(engager *scratch, const stock *work, const tool_edge *edge, const sample *place);

static inline line_arc arc_around(const study *tool, double radius_mm, double first_rad,
                                  double step_rad)
{
    return (line_arc){(float)radius_mm, (float)tool->ahead_x, (float)tool->ahead_y, first_rad,
                      step_rad};
}

static inline void spread_lines(const study *tool, double radius_mm, double first_rad,
                                double step_rad, points *lines)
{
    line_arc arc = arc_around(tool, radius_mm, first_rad, step_rad);
    arc_lines(&arc, lines);
}

static inline band upright_band(const study *tool, const edge_stretch *stretch, double to_mm)
{
    float low_mm = tool->tip_mm + (float)stretch->start.height_mm;
    return (band){stretch->start.radius_mm,
                  low_mm,
                  low_mm + (float)(to_mm - stretch->from_mm),
                  (float)stretch->from_mm,
                  (float)to_mm,
                  0,
                  0};
}

static inline bool is_upright(const edge_stretch *stretch)
{
    return stretch->corner_mm == 0 && fabs(stretch->start.cosine) < 1e-4;
}

bite bite_of(const ray *line, band *part);
vec3 point_in_field(const study *tool, const points *lines, int lane, double height_mm);

// Their ends may be off by `within_mm`, which saves a field time.
void bite_lines(const study *tool, band *part, const points *lines, float within_mm,
                bite out[LANES]);

// The same, with more care for walls that were made by many short segments.
void bite_lines_by_walls(const study *tool, band *part, const points *lines, bite out[LANES]);

// Whether a field has air under the top of what was found on any of `lanes`, once all its segments
// near the tool are tried. That is far quicker than searching the lines again.
bool has_false_top(const study *tool, const band *part, const points *lines,
                   const bite found[LANES], unsigned lanes);

// The first of the lines on which the band is in material, and its bite; LANES if there is none.
int first_bitten_line(const study *tool, band *part, const points *lines, bite *out);

// Adds the contacts of a stretch that is not upright, up to `to_mm` along the edge.
void study_scan_rings(study *tool, const edge_stretch *stretch, double to_mm);

// Looks for a wall beside a stretch of the edge, once its contacts from `first_contact` on are
// known.
void study_find_wall(const study *tool, const edge_stretch *stretch, double to_mm, int side,
                     size_t first_contact, wall_contact *wall, wall_origin *made_by);
