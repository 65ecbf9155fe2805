// Spreads out from the load through connected material, reading cells only as it reaches them.
#include "base/memo.h"
#include "physics/elastic/cell.h"

enum { WINDOW_SIDE = 2 * WINDOW_CELLS + 1, NO_PIECE = -1 };

typedef struct explorer {
    elastic_model *model;
    const elastic_problem *problem;
    plan_cell *cells[WINDOW_SIDE][WINDOW_SIDE];
    cell_layout layout;
    bool failed;
} explorer;

// NULL outside the window.
static plan_cell *cell_at(explorer *work, int i, int j)
{
    if (abs(i) > WINDOW_CELLS || abs(j) > WINDOW_CELLS) {
        return NULL;
    }
    plan_cell **slot = &work->cells[j + WINDOW_CELLS][i + WINDOW_CELLS];
    if (!*slot) {
        *slot = plan_cell_read(work->problem, i, j);
        work->failed |= !*slot;
    }
    return *slot;
}

static bool fills_square(explorer *work, int i, int j, int layer)
{
    int side = work->problem->rigid_cells;
    for (int k = 0; k < side * side; k++) {
        const plan_cell *cell = cell_at(work, i + k % side, j + k / side);
        if (cell && !cell->layers[layer].is_bulky) {
            return false;
        }
    }
    return true;
}

static bool is_bulk(explorer *work, const plan_cell *cell, int i, int j, int layer)
{
    int side = work->problem->rigid_cells;
    for (int k = 0; k < side * side && cell->layers[layer].is_bulky; k++) {
        if (fills_square(work, i - k % side, j - k / side, layer)) {
            return true;
        }
    }
    return false;
}

// The element for a piece, added if it is new; -1 if the model ends before it.
static int reach(explorer *work, int i, int j, int layer, int piece)
{
    plan_cell *cell = cell_at(work, i, j);
    elastic_model *model = work->model;
    if (cell && !cell->layers[layer].elements[piece] && model->elements.count < MOST_ELEMENTS &&
        !is_bulk(work, cell, i, j, layer)) {
        element brick = {.i = i, .j = j, .layer = layer, .piece = piece};
        plan_cell_weigh(cell, &work->layout, work->problem, &brick);
        work->failed |= !array_push(&model->elements, brick);
        cell->layers[layer].elements[piece] = work->failed ? 0 : (int)model->elements.count;
    }
    return cell ? cell->layers[layer].elements[piece] - 1 : -1;
}

// The columns of the next cell that face those of a piece on one of its upright sides.
static column_set columns_facing(const column_set *piece, int side)
{
    enum { LAST = CELL_PIXELS - 1 };
    column_set out = {0};
    if (side / 2 == 1) {
        out.rows[side % 2 ? 0 : LAST] = piece->rows[side % 2 ? LAST : 0];
        return out;
    }
    for (int j = 0; j < CELL_PIXELS; j++) {
        out.rows[j] = (uint16_t)(side % 2 ? piece->rows[j] >> LAST : piece->rows[j] << LAST);
    }
    return out;
}

// A bit for each piece of the next brick that this one's material runs into. The lowest also stands
// for the root, and for all that is outside the window.
static unsigned pieces_beyond(explorer *work, const element *brick, int side, const int step[3])
{
    const cell_layer *here = &cell_at(work, brick->i, brick->j)->layers[brick->layer];
    const column_set *own = &here->pieces[brick->piece];
    column_set facing =
        step[2] ? columns_in_both(own, &here->reaches[side % 2]) : columns_facing(own, side);
    int layer = brick->layer + step[2];
    if (!columns_meet(&facing, &facing) || layer >= work->problem->layer_count) {
        return 0;
    }
    if (layer < 0) {
        return !work->problem->is_floor;
    }
    const plan_cell *there = cell_at(work, brick->i + step[0], brick->j + step[1]);
    unsigned pieces = !there;
    for (int piece = 0; there && piece < MOST_PIECES; piece++) {
        pieces |= (unsigned)columns_meet(&facing, &there->layers[layer].pieces[piece]) << piece;
    }
    return pieces;
}

static void spread_from(explorer *work, int index)
{
    elastic_model *model = work->model;
    const element brick = model->elements.items[index];
    for (int side = 0; side < BRICK_SIDES; side++) {
        int step[3] = {0, 0, 0};
        step[side / 2] = side % 2 ? 1 : -1;
        unsigned pieces = pieces_beyond(work, &brick, side, step);
        for (int piece = 0; piece < MOST_PIECES; piece++) {
            if (!(pieces >> piece & 1)) {
                continue;
            }
            int other = brick.layer + step[2] < 0
                            ? -1
                            : reach(work, brick.i + step[0], brick.j + step[1],
                                    brick.layer + step[2], piece);
            if (other < 0) {
                model->elements.items[index].held_sides |= 1U << side;
            } else if (side % 2) {
                work->failed |= !array_push(&model->joints, (joint){{index, other}, side / 2});
            }
        }
    }
}

static int piece_nearest_load(const explorer *work, const cell_layer *layer)
{
    const elastic_problem *problem = work->problem;
    int best = NO_PIECE;
    double nearest = INFINITY;
    for (int k = 0; k < MOST_PIECES * CELL_PIXELS; k++) {
        int j = k % CELL_PIXELS;
        for (unsigned row = layer->pieces[k / CELL_PIXELS].rows[j]; row; row &= row - 1) {
            const struct column_place *at =
                &work->layout.places[j * CELL_PIXELS + __builtin_ctz(row)];
            double x_mm = at->x * problem->cell_mm / 2 - problem->load_x_mm;
            double y_mm = at->y * problem->cell_mm / 2 - problem->load_y_mm;
            if (x_mm * x_mm + y_mm * y_mm < nearest) {
                nearest = x_mm * x_mm + y_mm * y_mm;
                best = k / CELL_PIXELS;
            }
        }
    }
    return best;
}

static void find_loaded(explorer *work)
{
    const elastic_problem *problem = work->problem;
    const plan_cell *cell = cell_at(work, 0, 0);
    for (int layer = 0; layer < MOST_LAYERS; layer++) {
        bool loaded = cell && layer < problem->layer_count &&
                      problem->levels_mm[layer] < problem->load_high_mm - 1e-3 &&
                      problem->levels_mm[layer + 1] > problem->load_low_mm + 1e-3;
        int piece = loaded ? piece_nearest_load(work, &cell->layers[layer]) : NO_PIECE;
        work->model->loaded[layer] = piece == NO_PIECE ? -1 : reach(work, 0, 0, layer, piece);
    }
}

elastic_model *elastic_model_new(const elastic_problem *problem)
{
    explorer work = {.model = calloc(1, sizeof(elastic_model)), .problem = problem};
    if (!work.model) {
        return NULL;
    }
    work.model->problem = *problem;
    cell_layout_make(&work.layout);
    find_loaded(&work);
    double most = problem->most_cost > 0 ? problem->most_cost / ELEMENT_COST : INFINITY;
    for (size_t index = 0; index < work.model->elements.count &&
                           (double)work.model->elements.count <= most && !work.failed;
         index++) {
        spread_from(&work, (int)index);
    }
    for (int k = 0; k < WINDOW_SIDE * WINDOW_SIDE; k++) {
        free(work.cells[k / WINDOW_SIDE][k % WINDOW_SIDE]);
    }
    if (work.failed) {
        elastic_model_free(work.model);
        return NULL;
    }
    return work.model;
}

void elastic_model_free(elastic_model *model)
{
    if (model) {
        array_free(&model->elements);
        array_free(&model->joints);
    }
    free(model);
}

uint64_t elastic_model_hash(const elastic_model *model)
{
    const elastic_problem *problem = &model->problem;
    const double setting[] = {problem->cell_mm,      problem->load_x_mm,
                              problem->load_y_mm,    problem->load_low_mm,
                              problem->load_high_mm, problem->direction.y,
                              problem->direction.z,  (double)model->joints.count};
    uint64_t hash = memo_hash('e', setting, sizeof setting);
    hash = memo_hash(hash, problem->levels_mm, (size_t)(problem->layer_count + 1) * sizeof(double));
    for (const element *brick = model->elements.items;
         brick < model->elements.items + model->elements.count; brick++) {
        const double place[] = {brick->i, brick->j, brick->layer, brick->held_sides};
        hash =
            memo_hash(memo_hash(hash, place, sizeof place), brick->weights, sizeof brick->weights);
    }
    return hash;
}
