// Slips that no one overlap shows. They are judged once a batch is cut, from lines cast through the
// stock as it was at their moment, and become hits like any collision.
#pragma once

#include "sim/sim.h"

// The depth or size in a hit is `depth_mm`, by which the worst of an incident is chosen.
void slips_note(kerf_sim *sim, hit seen);

// Each of these is shown the segments of a batch in order.
void holes_look(kerf_sim *sim, size_t segment_index);
void creep_look(kerf_sim *sim, size_t segment_index);
void tool_change_look(kerf_sim *sim, size_t segment_index);
void start_look(kerf_sim *sim, size_t segment_index);
void air_look(kerf_sim *sim, size_t segment_index);
void modal_cycle_look(kerf_sim *sim, size_t segment_index);
void compensation_look(kerf_sim *sim, size_t segment_index);

static inline const move *segment_move(const kerf_sim *sim, size_t segment_index)
{
    return &sim->program->moves.items[stock_segment(sim->work, segment_index)->move];
}

static inline const program_tool *move_tool(const kerf_sim *sim, size_t move_index)
{
    return &sim->program->tools.items[sim_setting(sim, move_index)->tool];
}

// The unit vector that is `turns` of a whole turn round a frame's Z from its X.
static inline vec3 radial_direction(const basis *frame, double turns)
{
    return basis_out_of(frame, v3(cos(2 * M_PI * turns), sin(2 * M_PI * turns), 0));
}

// The height above the tip at which a tool's lowest section is at its widest.
static inline double rim_height_mm(const tool_body *body)
{
    const tool_section *lowest = &body->sections[0];
    return lowest->bottom_mm + cap_rise_mm(&lowest->under, lowest->under.radius_mm);
}

// The hole that a tap or a reamer needs.
typedef struct pilot_hole {
    double least_mm, usual_mm, most_mm; // Diameters.
} pilot_hole;

pilot_hole pilot_hole_for(const kerf_sim *sim, size_t move_index);

// Whether a move cuts a thread with a tap, whatever its tool is said to be.
bool move_taps(const kerf_sim *sim, size_t move_index);

// The tool's advance in one turn of the spindle.
double move_lead_mm(const kerf_sim *sim, size_t move_index);
