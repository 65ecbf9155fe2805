#include "stock/dexel/scene.h"

#include "stock/dexel/kernels.h"

#include <assert.h>
#include <string.h>

// A wider window would take gigabytes, and overflow the numbers of its cells.
enum { MOST_SIDE = 11000 };

// The window's arrays, where the compiler can see that writing to them changes nothing else.
typedef struct window {
    uint32_t side;
    segment_id *segment_ids;
    float *peaks_mm;
} window;

static inline window window_of(const scene *around)
{
    return (window){(uint32_t)around->side, around->segment_ids, around->peaks_mm};
}

static inline void set_block(window seen, scene_block at, float peak_mm,
                             const segment_id segment_ids[LANES])
{
    size_t stride = (size_t)seen.side * BLOCK_CELLS;
#pragma GCC unroll 4
    for (size_t row = 0; row < BLOCK_CELLS; row++) {
        memcpy(seen.segment_ids + at.first_cell + row * stride, segment_ids + row * BLOCK_CELLS,
               BLOCK_CELLS * sizeof *segment_ids);
    }
    seen.peaks_mm[at.place] = peak_mm;
}

// Leaves the window all air, and so wide. False if memory ran out.
static bool clear_window(scene *around, int side)
{
    static const segment_id unmarked[LANES] = {0};
    const window seen = window_of(around);
    const scene_block *filled = around->filled.items;
    for (size_t i = 0, count = around->filled.count; i < count; i++) {
        set_block(seen, filled[i], -INFINITY, unmarked);
    }
    for (size_t i = 0; i < around->extras.count; i++) {
        around->numbers[around->extras.items[i].place] = 0;
    }
    around->filled.count = around->extras.count = 0;
    if (side != around->side) {
        free(around->numbers);
        free(around->segment_ids);
        free(around->peaks_mm);
        around->numbers = calloc((size_t)side * (size_t)side, sizeof *around->numbers);
        around->segment_ids =
            calloc((size_t)side * (size_t)side, LANES * sizeof *around->segment_ids);
        around->peaks_mm = calloc((size_t)side * (size_t)side, sizeof *around->peaks_mm);
        around->side = around->numbers && around->segment_ids && around->peaks_mm ? side : 0;
        for (int k = 0; k < around->side * around->side; k++) {
            around->peaks_mm[k] = -INFINITY;
        }
    }
    return around->side == side;
}

// False if memory ran out.
static bool add_part(scene *around, const snapshot_part *part, cell first)
{
    size_t count = around->filled.count;
    if (!array_reserve(&around->filled, count + part->count) ||
        !array_reserve(&around->extras, around->extras.count + part->count)) {
        return false;
    }
    const window seen = window_of(around);
    scene_block *filled = around->filled.items + count;
    float peak_mm = around->peak_mm;
    const snapshot_block *end = part->blocks + part->count;
    for (const snapshot_block *block = part->blocks; block < end; block++) {
        uint32_t i = (uint32_t)(block->i - first.i);
        uint32_t j = (uint32_t)(block->j - first.j);
        if (i >= seen.side || j - 1 >= seen.side - 1) {
            continue;
        }
        scene_block at = {j * seen.side + i, (j * seen.side * BLOCK_CELLS + i) * BLOCK_CELLS};
        *filled++ = at;
        peak_mm = greater_float(block->peak_mm, peak_mm);
        set_block(seen, at, block->peak_mm, block->segment_ids);
        if (block->extra_count > 0) {
            around->extras.items[around->extras.count++] =
                (block_extras){part->extras + block->first_extra, block->extra_count, at.place, 0};
            around->numbers[at.place] = (uint32_t)around->extras.count;
        }
    }
    around->filled.count = (size_t)(filled - around->filled.items);
    around->peak_mm = peak_mm;
    return true;
}

static void forget_cutters(scene *around)
{
    for (size_t i = 0; i < around->met.count; i++) {
        uint32_t slot = around->met.items[i].slot;
        around->table.segment_ids[slot] = 0;
        around->table.bits[slot] = 0;
    }
    for (size_t i = 0; around->met.count > 0 && i < around->extras.count; i++) {
        around->extras.items[i].met = 0;
    }
    around->met.count = around->made_count = 0;
}

bool scene_begin(scene *around, const stock *work, vec3 tip_mm, double reach_mm,
                 const snapshot_part *parts, size_t count)
{
    int side = 2 * (int)(reach_mm / (BLOCK_CELLS * work->cell_mm)) + 7;
    if (side > MOST_SIDE || !clear_window(around, side)) {
        return false;
    }
    vec3 axis = v3_scale(v3_sub(tip_mm, work->origin_mm), 1 / work->cell_mm);
    int first_i = (int)floor(axis.x / BLOCK_CELLS) - side / 2;
    int first_j = (int)floor(axis.y / BLOCK_CELLS) - side / 2;
    probe_begin(&around->local, work, v3(tip_mm.x, tip_mm.y, work->origin_mm.z), reach_mm);
    around->tip_mm = (float)(tip_mm.z - work->origin_mm.z);
    around->peak_mm = -INFINITY;
    around->cells_per_mm = (float)(1 / work->cell_mm);
    around->axis_i = (float)(axis.x - first_i * BLOCK_CELLS);
    around->axis_j = (float)(axis.y - first_j * BLOCK_CELLS);
    around->within_box = tip_mm.x - reach_mm > work->bounds.low.x &&
                         tip_mm.x + reach_mm < work->bounds.high.x &&
                         tip_mm.y - reach_mm > work->bounds.low.y &&
                         tip_mm.y + reach_mm < work->bounds.high.y && tip_mm.z > work->bounds.low.z;
    around->is_plain = work->blank_is_box;
    for (size_t k = 0; k < work->tools.count; k++) {
        around->is_plain &= !work->tools.items[k].undercuts;
    }
    forget_cutters(around);
    bool ok = true;
    for (size_t k = 0; ok && k < count; k++) {
        ok = add_part(around, &parts[k], (cell){first_i, first_j});
    }
    return ok;
}

// The index of a segment among those met, which it joins if need be; SIZE_MAX if memory ran out.
// Once the table is half full, a segment takes another's slot, and that one may be met again.
static size_t find_met(scene *around, segment_id cut_by)
{
    enum { STRIDE = 389 }; // Ids come in runs, so the next slots are seldom free.
    cutter_table *table = &around->table;
    uint32_t slot = cut_by % SCENE_SLOTS;
    for (; table->segment_ids[slot] != 0; slot = (slot + STRIDE) % SCENE_SLOTS) {
        if (table->segment_ids[slot] == cut_by) {
            return table->indexes[slot];
        }
    }
    size_t index = around->met.count;
    if (!array_reserve(&around->met, index + 1)) {
        around->local.failed = true;
        return SIZE_MAX;
    }
    slot = index < SCENE_SLOTS / 2 ? slot : cut_by % SCENE_SLOTS;
    if (index < SCENE_SLOTS / 2 || table->segment_ids[slot] != 0) {
        table->segment_ids[slot] = cut_by;
        table->bits[slot] = UINT64_C(1) << index % SET_BITS;
        table->indexes[slot] = (uint32_t)index;
    }
    met_cutter *met = &around->met.items[around->met.count++];
    met->cutter.cut_by = cut_by;
    met->cutter.body = NULL;
    met->slot = slot;
    met->used_in = 0;
    const segment *made = &around->local.work->segments.items[cut_by - 1];
    __builtin_prefetch(made);
    __builtin_prefetch(&made->tool);
    return index;
}

static __attribute__((noinline)) cutter_set meet_anew(scene *around, segment_id cut_by)
{
    size_t index = cut_by ? find_met(around, cut_by) : SIZE_MAX;
    return index == SIZE_MAX ? 0 : UINT64_C(1) << index % SET_BITS;
}

static inline cutter_set meet(scene *around, segment_id cut_by)
{
    size_t slot = cut_by % SCENE_SLOTS;
    return __builtin_expect(around->table.segment_ids[slot] == cut_by, 1)
               ? around->table.bits[slot]
               : meet_anew(around, cut_by);
}

// It is measured from where its tip is nearest to the tool's, so that what is rounded is small.
static inline capsule capsule_of(const segment *made, double radius_mm, vec3 tip_mm)
{
    vec3 step = v3_sub(made->to_mm, made->from_mm);
    double length_mm = v3_length(step);
    vec3 way = v3_scale(step, 1 / greater(length_mm, 1e-30));
    vec3 start = v3_sub(made->from_mm, tip_mm);
    double before_mm = clamp(-v3_dot(start, way), 0, length_mm);
    vec3 tip = v3_add(start, v3_scale(way, before_mm));
    vec3 centre = v3(tip.x, tip.y, tip.z + radius_mm);
    return (capsule){{(float)way.x, (float)way.y, (float)way.z, (float)-v3_dot(centre, way)},
                     {(float)(2 * centre.x), (float)(2 * centre.y), (float)(2 * centre.z),
                      (float)-(v3_dot(tip, tip) + 2 * radius_mm * tip.z)},
                     (float)-before_mm,
                     (float)(length_mm - before_mm)};
}

// Apart from meeting them, so that the processor overlaps their loads and roots.
static void make_capsules(scene *around)
{
    const stock *work = around->local.work;
    const vec3 tip_mm = v3_add(around->local.origin_mm, v3(0, 0, around->tip_mm));
    for (size_t i = around->made_count; i < around->met.count; i++) {
        met_cutter *met = &around->met.items[i];
        const segment *made = &work->segments.items[met->cutter.cut_by - 1];
        const tool_body *body = &work->tools.items[made->tool];
        met->ball_top_mm = -INFINITY;
        if (is_plain_ball(body)) {
            double radius_mm = body->sections->under.corner_mm;
            met->ball = capsule_of(made, radius_mm, tip_mm);
            met->ball_top_mm =
                (float)(lesser(made->from_mm.z, made->to_mm.z) + radius_mm - work->origin_mm.z);
        }
    }
    around->made_count = around->met.count;
}

// The segments that cut two rays by each point that may be in material. One that only the other two
// name is at the edge of its patch, and is met at another point.
static cutter_set meet_owners(scene *around, const scene_places *at)
{
    const segment_id *segment_ids = around->segment_ids;
    cutter_set owners = 0;
    for (unsigned left = at->lanes; left;) {
        size_t lane = (size_t)next_lane(&left);
        owners |= meet(around, segment_ids[at->near_cells[lane]]);
        owners |= meet(around, segment_ids[at->far_cells[lane]]);
    }
    return owners;
}

// Lists the extras of four blocks around each point whose own has any: short moves leave their
// segment ids well ahead of their walls. Returns how many.
static int list_extras(scene *around, const scene_places *at, block_extras *out[4 * LANES])
{
    if (around->extras.count == 0 || !at->lanes) {
        return 0;
    }
    const uint32_t *numbers = around->numbers;
    unsigned with_extras = 0;
#pragma GCC unroll 16
    for (int lane = LANES - 1; lane >= 0; lane--) {
        with_extras = 2 * with_extras + (numbers[at->blocks[lane]] != 0);
    }
    int count = 0;
    uint32_t last = UINT32_MAX;
    for (unsigned left = at->lanes & with_extras; left;) {
        int lane = next_lane(&left);
        cell own = {(int)(around->axis_i + at->lines.x_mm[lane] * around->cells_per_mm),
                    (int)(around->axis_j + at->lines.y_mm[lane] * around->cells_per_mm)};
        uint32_t first = (uint32_t)(((own.j - 2) >> 2) * around->side + ((own.i - 2) >> 2));
        if (first == last) {
            continue;
        }
        last = first;
#pragma GCC unroll 4
        for (int k = 0; k < 4; k++) {
            uint32_t number = numbers[first + (k & 1) + (k >> 1) * around->side];
            out[count] = around->extras.items + number - (number > 0);
            count += number > 0;
        }
    }
    return count;
}

static cutter_set meet_extras(scene *around, const scene_places *at)
{
    block_extras *near[4 * LANES];
    cutter_set all = 0;
    for (int k = 0, count = list_extras(around, at, near); k < count; k++) {
        for (uint32_t i = near[k]->met ? 0 : near[k]->count; i-- > 0;) {
            near[k]->met |= meet(around, near[k]->segment_ids[i]);
        }
        all |= near[k]->met;
    }
    return all;
}

// Adds a segment to the probe, unless the present query has had it.
static inline void use_segment(scene *around, segment_id cut_by)
{
    size_t index = find_met(around, cut_by);
    if (index != SIZE_MAX && around->met.items[index].used_in != around->query) {
        around->met.items[index].used_in = around->query;
        probe_push(&around->local, scene_cutter(around, &around->met.items[index]));
    }
}

// As scene_focus, for points that have been placed.
static void focus_on(scene *around, const scene_places *at)
{
    around->query++;
    around->local.cutters.count = 0;
    around->local.undercuts = false;
    scene_owners owners;
    around->local.work->kernel->find_owners(around, at, &owners);
    for (int k = 0; k < owners.count; k++) {
        use_segment(around, owners.segment_ids[k]);
    }
    block_extras *near[4 * LANES];
    for (int k = 0, count = list_extras(around, at, near); k < count; k++) {
        for (uint32_t i = 0; i < near[k]->count; i++) {
            use_segment(around, near[k]->segment_ids[i]);
        }
    }
}

unsigned scene_focus(scene *around, const points *lines, float low_mm)
{
    scene_places at;
    around->local.work->kernel->place_lines(around, lines, low_mm, &at);
    focus_on(around, &at);
    return at.lanes;
}

void scene_follow_paths(scene *around, segment_id end)
{
    enum { MOST_STEPS = 12 };
    const segment *segments = around->local.work->segments.items;
    size_t count = around->local.cutters.count;
    for (size_t k = 0; k < count; k++) {
        segment_id named = around->local.cutters.items[k].cut_by;
        for (segment_id near = named > MOST_STEPS ? named - MOST_STEPS : 1;
             near <= named + MOST_STEPS && near < end; near++) {
            if (segments[near - 1].tool == segments[named - 1].tool) {
                use_segment(around, near);
            }
        }
    }
}

static unsigned solid_by_rays(scene *around, const scene_places *at)
{
    if (!at->lanes) {
        return 0;
    }
    focus_on(around, at);
    ray rays[LANES];
    probe_rays(&around->local, &at->lines, rays);
    unsigned lanes = 0;
    for (unsigned left = at->lanes; left;) {
        int lane = next_lane(&left);
        lanes |= (unsigned)ray_contains(&rays[lane], at->z_mm[lane]) << lane;
    }
    return lanes;
}

// Inside a box, a point is in material unless a segment holds it, and no height is needed. Each
// stage runs over all the arcs, so that the processor overlaps them.
static void clear_held_lanes(scene *around, scene_places *arcs, int count)
{
    const kernels *kernel = around->local.work->kernel;
    cutter_set sets[MOST_ARCS];
    forget_cutters(around);
    for (int i = 0; i < count; i++) {
        sets[i] = meet_owners(around, &arcs[i]);
    }
    make_capsules(around);
    kernel->clear_held(around, sets, count, arcs);
    // A lone point may be all that a band has, and so set the depth of the cut. Its neighbours name
    // few of the segments around it, so it is tried against all that have been met.
    cutter_set any = 0;
    for (int i = 0; i < count; i++) {
        unsigned lanes = arcs[i].lanes;
        cutter_set more = around->extras.count > 0 ? meet_extras(around, &arcs[i]) : 0;
        more |= -(cutter_set)((lanes != 0) & ((lanes & (lanes - 1)) == 0));
        sets[i] = around->met.count > SET_BITS ? more : more & ~sets[i];
        any |= sets[i];
    }
    if (any) {
        make_capsules(around);
        kernel->clear_held(around, sets, count, arcs);
    }
}

void scene_solid_lanes(scene *around, const ring_arc *arcs, int count, unsigned *lanes)
{
    assert(count <= MOST_ARCS);
    scene_places placed[MOST_ARCS];
    around->local.work->kernel->place_arcs(around, arcs, count, placed);
    if (around->is_plain) {
        clear_held_lanes(around, placed, count);
    }
    for (int i = 0; i < count; i++) {
        lanes[i] = around->is_plain ? placed[i].lanes : solid_by_rays(around, &placed[i]);
    }
}

// They are tried against all the segments that have been met.
unsigned scene_solid_points(scene *around, const ring_points *asked, float gap_mm)
{
    const kernels *kernel = around->local.work->kernel;
    scene_places at;
    kernel->place_points(around, asked, &at);
    if (!around->is_plain) {
        return solid_by_rays(around, &at);
    }
    // Within a cell of points that have been tried, the rays name no others.
    if (gap_mm * around->cells_per_mm > 1) {
        meet_owners(around, &at);
        meet_extras(around, &at);
        make_capsules(around);
    }
    const cutter_set all = UINT64_MAX;
    kernel->clear_held(around, &all, 1, &at);
    return at.lanes;
}

void scene_free(scene *around)
{
    probe_free(&around->local);
    free(around->numbers);
    free(around->segment_ids);
    free(around->peaks_mm);
    array_free(&around->filled);
    array_free(&around->extras);
    array_free(&around->met);
}
