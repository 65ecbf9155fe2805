// A front sweeps over the elements, and each node is numbered as the front leaves it. Eliminating
// one costs the square of the front's width, so the next element is always the one that
// widens it least, or has waited longest (after Sloan).
#include "physics/elastic/unknowns.h"

#include "base/sets.h"

#include <limits.h>
#include <string.h>

enum { NOT_YET = -1, NO_USE = -1 };

// A use is one shape of one element. Those that share a node are a set, and the root has the node.
typedef struct shape_use {
    uint32_t parent;
    int next_use;

    int first_use, uses_left;
    int unknown;
    bool is_held, has_entered;
} shape_use;

typedef struct front {
    shape_use *uses;
    int element_count;
    int growth[MOST_ELEMENTS];     // The nodes that it would bring, less those that would leave.
    int touched_at[MOST_ELEMENTS]; // The step at which the front reached it.
    bool is_passed[MOST_ELEMENTS];
    int entered, left; // Unknowns so far.
} front;

static shape_use *node_of(shape_use *uses, int use)
{
    return &uses[SET_ROOT(uses, parent, (uint32_t)use)];
}

static void share_nodes(const elastic_model *model, shape_use *uses)
{
    int shape_of[3][3][3] = {0};
    for (int s = 0; s < SHAPES; s++) {
        shape_of[SHAPE_KINDS[s][0]][SHAPE_KINDS[s][1]][SHAPE_KINDS[s][2]] = s;
    }
    for (size_t k = 0; k < model->joints.count; k++) {
        const joint *link = &model->joints.items[k];
        for (int s = 0; s < SHAPES; s++) {
            if (SHAPE_KINDS[s][link->axis] == 1) {
                uint8_t facing[3];
                memcpy(facing, SHAPE_KINDS[s], sizeof facing);
                facing[link->axis] = 0;
                int other = link->elements[1] * SHAPES + shape_of[facing[0]][facing[1]][facing[2]];
                shape_use *near = node_of(uses, link->elements[0] * SHAPES + s);
                near->parent = node_of(uses, other)->parent;
            }
        }
    }
}

// Leaves each use's root as its parent.
static void find_nodes(const elastic_model *model, front *sweep)
{
    shape_use *uses = sweep->uses;
    int count = sweep->element_count * SHAPES;
    for (int use = 0; use < count; use++) {
        uses[use] = (shape_use){(uint32_t)use, .first_use = NO_USE, .unknown = HELD};
    }
    share_nodes(model, uses);
    for (int use = 0; use < count; use++) {
        shape_use *node = node_of(uses, use);
        uses[use].parent = node->parent;
        uses[use].next_use = node->first_use;
        node->first_use = use;
        node->uses_left++;
        for (unsigned sides = model->elements.items[use / SHAPES].held_sides; sides;
             sides &= sides - 1) {
            int side = __builtin_ctz(sides);
            node->is_held |= SHAPE_KINDS[use % SHAPES][side / 2] == side % 2;
        }
    }
    for (int use = 0; use < count; use++) {
        const shape_use *node = &uses[uses[use].parent];
        sweep->growth[use / SHAPES] += !node->is_held && node->uses_left > 1;
        sweep->touched_at[use / SHAPES] = NOT_YET;
    }
}

// It starts from the last element, which is the farthest from the load.
static int next_element(const front *sweep)
{
    int best = 0;
    int least = INT_MAX;
    for (int e = sweep->element_count - 1; e >= 0; e--) {
        int score = sweep->is_passed[e]               ? INT_MAX
                    : sweep->touched_at[e] == NOT_YET ? INT_MAX - 1
                                                      : sweep->growth[e] + sweep->touched_at[e];
        best = score < least ? e : best;
        least = score < least ? score : least;
    }
    return best;
}

static void pass_node(front *sweep, shape_use *node, int step)
{
    bool enters = !node->has_entered;
    node->has_entered = true;
    sweep->entered += 3 * enters;
    int gain = enters + (--node->uses_left == 1);
    for (int use = node->first_use; gain > 0 && use != NO_USE; use = sweep->uses[use].next_use) {
        int *touched_at = &sweep->touched_at[use / SHAPES];
        *touched_at = *touched_at == NOT_YET ? step : *touched_at;
        sweep->growth[use / SHAPES] -= gain;
    }
}

static front_step pass_element(front *sweep, int step)
{
    int passed = next_element(sweep);
    int left_before = sweep->left;
    sweep->is_passed[passed] = true;
    for (int use = passed * SHAPES; use < (passed + 1) * SHAPES; use++) {
        shape_use *node = &sweep->uses[sweep->uses[use].parent];
        if (node->is_held) {
            continue;
        }
        pass_node(sweep, node, step);
        if (node->uses_left == 0) {
            node->unknown = sweep->left;
            sweep->left += 3;
        }
    }
    return (front_step){passed, sweep->entered - left_before, sweep->left - left_before};
}

bool unknowns_number(const elastic_model *model, unknowns *out)
{
    size_t count = model->elements.count * SHAPES;
    front sweep = {malloc(count * sizeof *sweep.uses), .element_count = (int)model->elements.count};
    *out = (unknowns){.nodes = calloc(count, sizeof(int))};
    bool ok = sweep.uses && out->nodes;
    if (ok) {
        find_nodes(model, &sweep);
        for (int step = 0; step < sweep.element_count; step++) {
            out->steps[step] = pass_element(&sweep, step);
        }
        out->size = sweep.left;
        for (int use = 0; use < sweep.element_count * SHAPES; use++) {
            out->nodes[use] = sweep.uses[sweep.uses[use].parent].unknown;
        }
    }
    free(sweep.uses);
    return ok;
}

double elastic_cost(const elastic_model *model)
{
    int count = (int)model->elements.count;
    if (count == 0) {
        return 0;
    }
    unknowns numbered;
    double cost = unknowns_number(model, &numbered)
                      ? count * ELEMENT_COST + frontal_cost(numbered.steps, count)
                      : INFINITY;
    free(numbered.nodes);
    return cost;
}
