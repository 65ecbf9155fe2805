// The mechanistic force model (Altintas, Manufacturing Automation) with Kienzle's size effect. An
// element of the edge, of length db, that takes a chip h carries
//     S = Kt h^(1 - mc) db    dFt = S + Kte db    dFr = Kr S + Kre db    dFa = Ka S + Kae db
// along the cut, inwards, and along the profile. h is proportional to the feed per tooth c, so
// every load is c^(1 - mc) times a shear part, plus an edge part. A force_shape holds both parts,
// integrated over the edge, and serves any feed and speed.
#pragma once

#include "physics/footprint.h"
#include "physics/thin.h"

// A wall's heights are padded to whole vectors.
enum { PHASES = 48, WALL_HEIGHTS = 12, WALL_LANES = 16 };

// Loads on the tool at each phase of a tooth's period. X is the feed and Y its left.
typedef struct phase_table {
    _Alignas(32) float x_n[PHASES]; // Aligned, so that no vector of phases spans two cache lines.
    float y_n[PHASES], z_n[PHASES];
    float tip_x_mm[PHASES], tip_y_mm[PHASES];         // Of the tool alone.
    float moment_x_nmm[PHASES], moment_y_nmm[PHASES]; // The forces times their heights.
} phase_table;

typedef struct force_part {
    phase_table phases;
    float wall_mm[2][WALL_LANES]; // The movement along Y while each height of each wall is made.
    float mean_n[3], tangential_n, radial_n, torque_nmm;
} force_part;

typedef struct force_shape {
    footprint size;
    float area_mm2;        // Of the cut, seen along the feed.
    float edge_mm;         // The length of edge in contact.
    float thickness_mm;    // The area over that length.
    float mean_chip_share; // The mean chip over the feed per tooth.
    float duty;            // The share of a turn that the edge spends in material.
    float heading[2];      // The feed's direction from above.
    float frame_mm_n[3];   // The machine's compliance in the frame of the feed: XX, XY and YY.
    const thin_support *support; // NULL where the stock is rigid.
    bool has_wall[2], has_edge;
    force_part shear, edge; // `edge` is not set unless has_edge.
} force_shape;

// There must be at least one contact.
void force_shape_make_on(const cut_setup *cut, const sample *place, const contact *contacts,
                         const thin_support *support, force_shape *out);

// Whether two samples of one setup have the same engagement, as along a straight cut.
bool force_same_shape(const sample *a, const contact *a_contacts, const sample *b,
                      const contact *b_contacts);

// As force_shape_make_on, on rigid stock.
void force_shape_make(const cut_setup *cut, const sample *place, const contact *contacts,
                      force_shape *out);
