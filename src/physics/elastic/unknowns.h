// Numbers the unknowns of an elastic model, in an order that makes its matrix cheap to factor.
#pragma once

#include "physics/elastic/frontal.h"
#include "physics/elastic/model.h"

enum { SHAPES = 24, FREEDOMS = 3 * SHAPES, HELD = -1 };

// An element's shapes are products of three along each axis: one for each end, and a bubble between
// them. These are the 20 of the usual brick, and a bubble on each upright face.
static const uint8_t SHAPE_KINDS[SHAPES][3] = {
    {0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1},
    {2, 0, 0}, {2, 1, 0}, {2, 0, 1}, {2, 1, 1}, {0, 2, 0}, {1, 2, 0}, {0, 2, 1}, {1, 2, 1},
    {0, 0, 2}, {1, 0, 2}, {0, 1, 2}, {1, 1, 2}, {2, 0, 2}, {2, 1, 2}, {0, 2, 2}, {1, 2, 2}};

typedef struct unknowns {
    int size;
    int *nodes; // For each element's shapes: the first of their three unknowns, or HELD.
    front_step steps[MOST_ELEMENTS];
} unknowns;

// The model must have an element. False if memory ran out; free `nodes` even then.
bool unknowns_number(const elastic_model *model, unknowns *out);
