// Measuring one thin feature: a rough estimate from the finished stock, then its section at the
// moment of the cut, then its whole shape.
#pragma once

#include "analysis/run.h"
#include "physics/elastic/elastic.h"
#include "stock/replay.h"

// Where a sample's tool presses on the stock, in the frame and heights of its sight.
typedef struct wall_load {
    stock_sight sight;
    vec3 face_mm; // In plan: where the tool leaves the wall finished.
    vec3 at_mm;   // In plan: the middle of the arc of contact, or under the tool for a floor.
    vec3 along;   // The level heading.
    vec3 outward; // Away from the tool, or down.
    double low_mm, high_mm, tip_mm;
    double spread_mm; // The length of that arc along the wall.
    double flat_mm;   // The diameter of the tool's flat end.
    bool on_floor;
} wall_load;

// Per newton, for a Young's modulus of 1 MPa.
typedef struct feature {
    double thickness_mm, height_mm;
    double root_mm;     // The level on which it stands, or a floor's underside.
    double steps_mm[3]; // Levels at which it gets thicker; 0 for none.
    bool root_is_thin;
    bool is_post;              // It ends close by on both sides of the force.
    double end_stress_mpa;     // A wall's stress by formula, with the peak at a free end.
    double doubt;              // How many times as far as its formula says it may move.
    elastic_response response; // No movement if nothing is thin.
} feature;

// False if the sample does not press on that side.
bool feature_load(const run_view *run, const sample *place, int side, wall_load *out);

// A tip that is above this height has no thin floor under it; INFINITY if any may have.
double feature_floorless_z_mm(const run_view *run);

// From the stock as it is now, which is never thicker than it was. A few dozen rays.
feature feature_estimate(const run_view *run, const wall_load *load);

// By plate formulas, from the stock at the moment that `replay` is set to.
feature feature_screen(stock_replay *replay, const wall_load *load, const feature *rough,
                       double poisson);

// Goes on from `hash` with all that the screen and the model take from an upright load and its
// estimate.
uint64_t feature_hash(uint64_t hash, const wall_load *load, const feature *rough);

// The finite-element model of a screened feature at that moment. `most_cost` is the
// elastic_problem's. NULL if memory ran out.
elastic_model *feature_model(stock_replay *replay, const wall_load *load, const feature *screened,
                             double poisson, double most_cost);
