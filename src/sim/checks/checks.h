// The geometric checks of a run: collisions, the machine's limits and loose parts.
#pragma once

#include "base/remarks.h"
#include "shape/assembly.h"
#include "sim/checks/bodies.h"
#include "stock/cast.h"
#include "stock/view.h"

#include <kerfsim/sim.h>

typedef enum hit_kind {
    HIT_RAPID,
    HIT_SPINDLE,
    HIT_CORE,
    HIT_SHANK,
    HIT_HOLDER,
    HIT_FIXTURE,
    // The rest are worded in slips.c.
    HIT_HOME,
    HIT_HOME_FIXTURE,
    HIT_WRONG_SIDE,
    HIT_CYCLE_LEFT_ON,
    HIT_CHANGED_IN_CUT,
    HIT_STARTS_INSIDE,
    HIT_SIDE,
    HIT_FACE_PLUNGE,
    HIT_NO_HOLE,
    HIT_HOLE_SHALLOW,
    HIT_HOLE_SMALL,
    HIT_HOLE_LARGE,
    HIT_HOLE_MISSED,
    HIT_OFF_CENTRE,
    HIT_HOLES_OVERLAP,
    HIT_TAP_FEED,
    HIT_TAP_HAND,
    HIT_TAP_PULLED,
} hit_kind;

// One part of the tool in one solid during one segment.
typedef struct hit {
    uint32_t move;
    hit_kind kind;
    assembly_part part;
    int fixture;     // -1 for the stock.
    double depth_mm; // Negative if it only comes closer than the clearance.
    vec3 at_mm;
    double size_mm;   // Of a hole.
    bool is_warning;  // It may be meant, or do no harm.
    bool is_too_deep; // In a fixture that may be cut.
} hit;

// The hits that have one cause.
typedef struct incident {
    hit deepest;
    uint32_t first_move, last_move;
    size_t first_line, last_line;
    bool accepted;
    bool is_rest; // It stands for all further incidents of its kind.
} incident;

typedef ARRAY(incident) incident_list;

// The moves of one file that break one of the machine's limits. Moves under an [[accept]] are kept
// apart from the rest.
typedef struct limit_breach {
    int kind; // As limits.c numbers them.
    const char *accepted_why;
    size_t worst_move, first_line, last_line;
    double actual, limit;
    bool is_closed; // The program has gone on to another file.
} limit_breach;

typedef ARRAY(limit_breach) breach_list;

// What one thread has seen in a batch.
typedef struct thread_hits {
    ARRAY(hit) hits;
    size_t sorted;  // How many at the start are in the order of moves.
    double lift_mm; // The most that the holder envelope had to be raised.
    bool failed;
} thread_hits;

// A solid that tools are tested against. A fixture is held as stock that is never cut.
typedef struct obstacle {
    kerf_sim *sim;
    stock *work;
    box3 bounds;
    int fixture;  // Among the simulation's; -1 for the stock.
    bool is_core; // It is the part of that fixture that may not be cut.
} obstacle;

// The moves of a tap or a reamer along one hole.
typedef struct hole_visit {
    bool has_begun;
    size_t first_segment;
    uint32_t deepest_move, last_move;
} hole_visit;

// Segments in a row that may not cut.
typedef struct creep {
    bool has_begun, has_collided, has_point;
    size_t first_segment;
    vec3 point_mm;   // Material that they reach,
    double depth_mm; // and the deepest that it has been in them.
} creep;

// One tool's feeds, until one of them meets the stock.
typedef struct air_cuts {
    bool meets_stock;
    size_t count;
    uint32_t first_move, last_move;
} air_cuts;

typedef struct checks {
    ARRAY(obstacle) fixtures;
    thread_hits *hits_by_thread; // One for each thread.
    // The second of each pair has only the moves of the last call that cut.
    incident_list incidents, last_incidents;
    breach_list breaches, last_breaches;
    box3 reached; // By the machine in this setup.
    body_checks bodies;
    remarks earlier_setups; // Their loose parts.
    remarks loose;          // Those of the stock as it was after `loose_at` moves.
    size_t loose_at;
    bool passes_fixtures_blindly; // A move whose path is not known ends below the top of one.

    // For slips.h.
    stock_caster caster;
    size_t segments_judged, contour_end;
    hole_visit hole;
    creep creeping;
    ARRAY(air_cuts) air; // By tool.
} checks;

// Contact shallower than this is no collision.
double checks_tolerance_mm(const kerf_sim *sim);

bool checks_begin(kerf_sim *sim, kerf_error *error);
bool checks_watch_fixtures(kerf_sim *sim, kerf_error *error); // Those of the present setup.
void checks_free(kerf_sim *sim);

// How far from a segment's path the checks need to look in an obstacle; 0 if it is surely clear.
double checks_watch_mm(const obstacle *solid_body, const segment *next);

// The observer, whose context is an obstacle. A segment that does not cut the stock is a preview,
// in which only the flutes are tested.
void checks_look(void *context, stock_view *view);

// Shows a segment to the fixtures.
bool checks_add_to_fixtures(kerf_sim *sim, const posed_segment *next, kerf_error *error);

// Tests the fixtures, then turns the batch's hits into incidents. All its moves use `tool`.
bool checks_end_batch(kerf_sim *sim, uint32_t tool, kerf_error *error);

// Whether a move's flutes may not touch the stock, and what it would mean if they did.
bool checks_forbid_cutting(const kerf_sim *sim, size_t move_index, hit_kind *kind);

// Judges a move that leaves `tool` for a place that is not known. False if memory ran out.
bool checks_leave_sideways(kerf_sim *sim, size_t move_index, pose tool);

// Takes note of a move that arrives at `tool` from a place that is not known.
void checks_note_arrival(kerf_sim *sim, size_t move_index, pose tool);

// Forgets what slips_look knows of the stock, which is about to be replaced.
void slips_begin_setup(kerf_sim *sim);

// Judges the segments that have been cut since the last call, once the first thread's hits are all
// the batch's, in order. False if memory ran out.
bool slips_look(kerf_sim *sim);

// The message and the figures for a hit from HIT_HOME on.
const char *slips_describe(const kerf_sim *sim, const hit *worst, remarks *out);
void slips_measure(const kerf_sim *sim, const hit *worst, kerf_finding *finding);

// Adds a hit to the incident that it continues, or starts one. Hits come in the order of moves.
bool incidents_add(kerf_sim *sim, const hit *next);

// Holds a move against the machine's limits. False if memory ran out.
bool limits_test_move(kerf_sim *sim, size_t index);

// Each of these adds findings to `out`, and is false if memory ran out.
bool incidents_tell(const kerf_sim *sim, const incident_list *list, remarks *out);
bool limits_tell(const kerf_sim *sim, const breach_list *list, remarks *out);
bool misfits_tell(const kerf_sim *sim, remarks *out);
bool air_cuts_tell(const kerf_sim *sim, remarks *out);
bool loose_parts_tell(const kerf_sim *sim, remarks *out);

// Turns the findings that the job accepts into notes.
bool accept_known(const kerf_job *job, remarks *list);
