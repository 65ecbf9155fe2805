// The elements of an elastic model, shared by the code that finds them and the code that solves.
#pragma once

#include "physics/elastic/elastic.h"

// Five points along each axis integrate the products of quadratic shapes exactly.
enum { ORDER = 5, BRICK_POINTS = ORDER * ORDER * ORDER, BRICK_SIDES = 6, STRESS_COLUMNS = 4 };

// Material beyond this many elements is held where the model ends.
enum { MOST_ELEMENTS = 240 };

// What an element adds to a model's cost, apart from its rows of the matrix.
static const double ELEMENT_COST = 125000;

static const double GAUSS_PLACES[ORDER] = {-0.906179845938664, -0.5384693101056831, 0,
                                           0.5384693101056831, 0.906179845938664};
static const double GAUSS_WEIGHTS[ORDER] = {0.23692688505618908, 0.47862867049936647,
                                            0.5688888888888889, 0.47862867049936647,
                                            0.23692688505618908};

// One connected piece of material in one brick. Its sides are numbered -X, +X, -Y, +Y, -Z, +Z.
typedef struct element {
    int i, j, layer, piece;
    unsigned held_sides;
    double weights[BRICK_POINTS];        // That integrate over its material alone, with Z fastest.
    double outermost[STRESS_COLUMNS][4]; // Its farthest columns: x, y, low and high, from -1 to 1.
} element;

// Material crosses from one element into the next, on the first one's side +X, +Y or +Z.
typedef struct joint {
    int elements[2];
    int axis;
} joint;

struct elastic_model {
    elastic_problem problem;
    ARRAY(element) elements;
    ARRAY(joint) joints;
    int loaded[MOST_LAYERS]; // The element under the load in each layer, or -1.
};
