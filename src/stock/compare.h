// How far a cut stock lies from a reference: a target's mesh, or another stock of the same blank.
// Meshes find the places, and the sweeps that cut them confirm each one.
#pragma once

#include "base/array.h"
#include "shape/cad_model.h"
#include "stock/segment_search.h"

enum { RESULT, REFERENCE, SIDES };

// Whether a spot may be no more than a flat facet of the target standing for a curve.
typedef enum faceting { FACETS_UNKNOWN = 0, FACETS_EXPLAIN = 1, FACETS_DO_NOT = 2 } faceting;

typedef enum spot_kind {
    SPOT_FAULT,
    SPOT_THREAD, // A tapped hole that is drawn at another diameter. Such spots are dropped.
    SPOT_ENGRAVING,
    SPOT_EDGE_BREAK,
    SPOT_CORNER,
    SPOT_WASTE, // This and those after it are stock that is meant to be there.
    SPOT_TAB,
    SPOT_SKIN,       // Like a tab, but the cut goes through nowhere near it.
    SPOT_CARRIER,    // Under the part, where all setups are from one side. So are the next two.
    SPOT_SHORT_WALL, // A carrier that reaches up the part's wall.
    SPOT_UNDERSIDE,  // In a feature that opens downwards.
    SPOT_UNFACED,    // In any other feature that the part hides from every setup.
    SPOT_KINDS
} spot_kind;

// The worst point of a small cube of space.
typedef struct spot {
    vec3 on_mm[SIDES];           // A point on one surface, and the nearest on the other.
    double deviation_mm;         // Positive where the result has more material than the reference.
    uint32_t segment_ids[SIDES]; // The segment that cut each surface there, or NO_SEGMENT.
    const stock *cut_in[SIDES];  // The stock that has that segment.
    uint32_t region;             // Spots of one sign and kind that touch share the index of one.
    uint32_t from;               // The side that the first point was on.
    faceting facets;
    spot_kind kind;
    bool has_stroke; // While engraving is told from dimples.
    uint64_t cube;
} spot;

static inline bool spot_is_waste(const spot *found)
{
    return found->kind >= SPOT_WASTE;
}

// NULL if nothing cut that side's surface there.
static inline const segment *spot_segment(const spot *found, int side)
{
    return found->segment_ids[side] == NO_SEGMENT
               ? NULL
               : stock_segment(found->cut_in[side], found->segment_ids[side]);
}

typedef ARRAY(spot) spot_list;

typedef struct deviations {
    spot_list spots;         // Those beyond the tolerance.
    double less_mm, more_mm; // The most that the result lacks, and has to spare; at least 0.
    double waste_mm;         // The most of waste, which `more_mm` leaves out.
    double outside_mm;       // The most that it lacks where the blank never had material.
    vec3 outside_at_mm;
    double matched_share; // Of the reference's points that count, those within the tolerance.
} deviations;

// The stock as one setup left it.
typedef struct setup_stock {
    const stock *work;
    placement to_last; // Its frame in that of the last setup.
} setup_stock;

// What a tool is for.
typedef struct tool_role {
    bool mills, threads, engraves, bevels;
    double pitch_mm; // 0 if it is unknown.
    double radius_mm;
} tool_role;

// How the part was made.
typedef struct part_history {
    const setup_stock *setups; // The last is the part's own.
    size_t count;
    const tool_role *tools;                       // As the stocks number them.
    double narrowest_radius_mm, sharpest_nose_mm; // Of the mills; INFINITY without any.
    bool tilts;
} part_history;

typedef struct comparison comparison;

// Both keep pointers to the stocks, which must not change, and to `mesh` and `other_mesh`, which
// are their meshes. The target is copied and mended; it may be an open surface.
comparison *compare_with_target(const part_history *history, const kerf_mesh *mesh,
                                const kerf_mesh *target, double tolerance_mm, progress watcher,
                                kerf_error *error);
comparison *compare_with_stock(const stock *work, const kerf_mesh *mesh, const stock *other,
                               const kerf_mesh *other_mesh, double tolerance_mm, progress watcher,
                               kerf_error *error);
void compare_free(comparison *pair);

// Whether the paths alone show that two stocks of one blank have lost the same material, but for
// `slack_mm` in plan. If they do not, the parts may still be alike. False if memory ran out.
bool stocks_show_same_cuts(const stock *work, const stock *other, double slack_mm, bool *are_same);

const deviations *compare_deviations(const comparison *pair);
bool compare_reference_is_open(const comparison *pair);

typedef struct face_error {
    double error_mm;    // Along the outward normal, so positive where stock is left.
    const segment *cut; // One that made the face; NULL if none did.
} face_error;

// For each face of the model whose mesh is the target. `out` starts zeroed. False if memory ran
// out.
bool compare_faces(const comparison *pair, const cad_model *model, face_error *out);

// The result's mesh, divided where its colour changes, and still closed. The caller frees it.
kerf_mesh *compare_coloured_mesh(const comparison *pair, kerf_error *error);

// The ridges that a ball or bull tool has left between neighbouring passes.
typedef struct scallops {
    double median_mm, highest_mm; // NaN if there are none, or a tilted tool has cut.
} scallops;

bool stock_scallops(const stock *work, scallops *out, kerf_error *error);
