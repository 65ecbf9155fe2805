// A point or a very small tool can pass between the nodes, and be named by none of them. This lists
// such cuts by the nodes that they pass, so that the surface is known there too.
#pragma once

#include "stock/field/readers.h"

// In the Morton order of the nodes, so that a cube's are together. A zeroed one is empty.
typedef ARRAY(struct thin_mark) thin_cuts;

// False if memory ran out.
bool thin_cuts_find(const field *grid, thin_cuts *out);

// A node and those next to it.
enum { NODES_AROUND = 27 };

static inline node node_around(node at, int index)
{
    return node_add(at, (node){index % 3 - 1, index / 3 % 3 - 1, index / 9 - 1});
}

typedef ARRAY(node) node_list;

// The nodes that they pass and those next to them, each once, if they are `wanted`.
bool thin_cuts_list_nodes(const thin_cuts *cuts, bool (*wanted)(const void *context, node at),
                          const void *context, node_list *out);

// Whether any may pass a node of a cube, those of its high faces included. `side` is a power of
// two, and divides the coordinates of `low`.
bool thin_cuts_pass(const thin_cuts *cuts, node low, int side);

// Of more cuts than this at one node, an even sample is taken.
enum { MOST_THIN_CUTS = 32 };

// Enough for those around a voxel, the blank and two more.
enum { MOST_SEGMENT_IDS = 8 * MOST_THIN_CUTS + FIELD_NEAR_NODES + 3 };

// Segment ids as a brick holds them, each once.
typedef struct segment_id_set {
    int count;
    uint32_t segment_ids[MOST_SEGMENT_IDS];
} segment_id_set;

static inline void segment_id_set_add(segment_id_set *set, uint32_t cut_by)
{
    for (int n = 0; n < set->count; n++) {
        if (set->segment_ids[n] == cut_by) {
            return;
        }
    }
    if (set->count < MOST_SEGMENT_IDS) {
        set->segment_ids[set->count++] = cut_by;
    }
}

// Adds the segment that a node names, and the thin cuts that pass it. Returns the node's distance,
// or NAN if it is in no brick.
double segment_id_set_add_node(segment_id_set *set, const field *grid, const thin_cuts *cuts,
                               node at);
