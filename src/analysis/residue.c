// Residue is the material that a deflected tool leaves on a wall; the stock itself stays nominal. A
// later pass that meets a residue r cuts the part t of it at which t + e(t) = r, where e(t) is its
// own wall error under that extra load. This is the balance of a spring pass, in static
// equilibrium.
#include "analysis/stages.h"

#include <stdatomic.h>

#define NO_WALL UINT32_MAX
#define LEAST_RESIDUE_MM 1e-4F
// On top of a real cut, a residue below this share of its width changes nothing that matters.
#define LEAST_SHARE_OF_CUT 0.02F
// Wider than the spacing of samples.
#define CELL_MM 1.5

enum { BUCKETS = 1 << 16, SOLVING_STEPS = 6, SOLVED_AT_ONCE = 4 };

// Each sample i has a left and a right wall, numbered 2 i + side.
typedef struct wall_state {
    float error_mm;  // From the nominal wall, once the sample has passed.
    bool is_judged;  // The sample made a surface here, from stock or residue, that survives.
    bool is_waiting; // For its balance, which gives its error.
    uint32_t earlier_spring; // The next in its bucket, plus 1.
} wall_state;

// A wall whose sample cuts residue.
typedef struct balance {
    uint32_t wall;
    float before_mm; // The residue that it meets.
    bool is_spring;
} balance;

typedef struct residue_pass {
    const run_view *run;
    physics_row *rows;
    wall_state *walls;
    uint32_t *springs; // A hash table by place: the latest wall of a spring pass, plus 1.
    vec3 *feet_mm;     // The bottom of each spring pass's wall, kept as it is often read.
    bool has_springs;
    ARRAY(balance) waiting; // They are solved on all threads once a later wall needs one of them.
    atomic_bool failed;
} residue_pass;

static const sample *sample_of(const residue_pass *pass, uint32_t wall)
{
    assert(wall / 2 < pass->run->row_count);
    return &pass->run->samples[wall / 2];
}

static const physics_scope *scope_of(const residue_pass *pass, uint32_t wall)
{
    return sample_scope(pass->run, wall / 2);
}

// From the tool's axis towards the wall.
static vec3 outwards(const residue_pass *pass, uint32_t wall)
{
    const float *heading = sample_of(pass, wall)->heading;
    basis frame = basis_along(sample_axis(sample_of(pass, wall)));
    return basis_out_of(&frame,
                        v3_scale(v3_unit(v3(-heading[1], heading[0], 0)), wall % 2 ? -1 : 1));
}

static vec3 foot_mm(const residue_pass *pass, uint32_t wall)
{
    const sample *place = sample_of(pass, wall);
    double reach_mm =
        scope_of(pass, wall)->cut.tool->diameter_mm / 2 + place->walls[wall % 2].gap_mm;
    return v3_add(v3_from(place->at_mm), v3_scale(outwards(pass, wall), reach_mm));
}

static uint32_t *bucket(const residue_pass *pass, double x_mm, double y_mm)
{
    uint64_t x = (uint64_t)(int64_t)floor(x_mm / CELL_MM);
    uint64_t y = (uint64_t)(int64_t)floor(y_mm / CELL_MM);
    return &pass->springs[(x * 40503 + y * 257) % BUCKETS];
}

// Samples this near along the path belong to one pass.
static bool is_same_pass(const residue_pass *pass, uint32_t a, uint32_t b)
{
    return fabs(sample_of(pass, a)->distance_mm - sample_of(pass, b)->distance_mm) <
           greater(scope_of(pass, a)->cut.tool->diameter_mm / 2, 1);
}

static bool covers(const residue_pass *pass, uint32_t spring, uint32_t wall, vec3 foot)
{
    const sample *by = sample_of(pass, spring);
    const wall_contact *over = &by->walls[spring % 2];
    const wall_contact *under = &sample_of(pass, wall)->walls[wall % 2];
    vec3 offset_mm = v3_sub(pass->feet_mm[spring], foot);
    bool kept = wall_is_kept(under);
    double low_mm = kept ? under->kept_low_mm : under->low_mm;
    double high_mm = kept ? under->kept_high_mm : under->high_mm;
    double slack_mm = 0.1 * (high_mm - low_mm);
    vec3 axis = sample_axis(by);
    double rise_mm = v3_dot(offset_mm, axis);
    if (rise_mm + over->low_mm > low_mm + slack_mm ||
        rise_mm + over->high_mm < high_mm - slack_mm) {
        return false;
    }
    offset_mm = v3_sub(offset_mm, v3_scale(axis, rise_mm));
    vec3 normal = outwards(pass, spring);
    return v3_length(offset_mm) < CELL_MM / 2 && fabs(v3_dot(offset_mm, normal)) < GRAZE_MM &&
           v3_dot(normal, outwards(pass, wall)) > 0.7 && !is_same_pass(pass, spring, wall);
}

// The latest spring pass over this wall, which is a pass that cut only residue; or NO_WALL.
static uint32_t latest_spring(const residue_pass *pass, uint32_t wall)
{
    uint32_t latest = 0;
    vec3 foot = pass->has_springs ? foot_mm(pass, wall) : v3(0, 0, 0);
    for (int corner = 0; pass->has_springs && corner < 4; corner++) {
        uint32_t next = *bucket(pass, foot.x + (corner & 1 ? CELL_MM : -CELL_MM) / 2,
                                foot.y + (corner & 2 ? CELL_MM : -CELL_MM) / 2);
        while (next > latest && !covers(pass, next - 1, wall, foot)) {
            next = pass->walls[next - 1].earlier_spring;
        }
        latest = next > latest ? next : latest;
    }
    return latest - 1;
}

static bool try_residue(const residue_pass *pass, uint32_t wall, float residue_mm, cut_load *out)
{
    physics_row *row = &pass->rows[wall / 2];
    const physics_scope *scope = scope_of(pass, wall);
    force_shape shape;
    row->residue_mm[wall % 2] = residue_mm;
    if (!physics_shape(pass->run, wall / 2, &shape)) {
        return false;
    }
    *out = load_at(&scope->cut, &shape, row->feed_mm_s, scope->rpm);
    return true;
}

// Solves t + e(t) = r by false position. `offered_mm` is r, and `own_mm` is e(0).
static bool take_residue(const residue_pass *pass, uint32_t wall, float offered_mm, float own_mm)
{
    cut_load *load = &pass->rows[wall / 2].reading.load;
    cut_load tried;
    float ends_mm[2] = {0, offered_mm};
    float surplus_mm[2] = {offered_mm - own_mm, 0};
    float taken_mm = offered_mm;
    for (int step = 0; step < SOLVING_STEPS; step++) {
        if (!try_residue(pass, wall, taken_mm, &tried)) {
            return false;
        }
        float surplus = offered_mm - taken_mm - tried.wall_error_mm[wall % 2];
        if (fabsf(surplus) < 0.02F * offered_mm || (step == 0 && surplus > 0)) {
            break;
        }
        ends_mm[surplus < 0] = taken_mm;
        surplus_mm[surplus < 0] = surplus;
        surplus_mm[surplus >= 0] *= step > 0 ? 0.7F : 1;
        taken_mm = ends_mm[0] +
                   (ends_mm[1] - ends_mm[0]) * surplus_mm[0] / (surplus_mm[0] - surplus_mm[1]);
    }
    tried.axial_mm = load->axial_mm;
    tried.radial_mm = load->radial_mm;
    tried.arc_rad = load->arc_rad;
    tried.removal_mm3_s = load->removal_mm3_s;
    *load = tried;
    return true;
}

static void solve_range(void *context, size_t first, size_t end, int worker)
{
    (void)worker;
    residue_pass *pass = context;
    for (size_t k = first; k < end; k++) {
        balance next = pass->waiting.items[k];
        const float *errors_mm = pass->rows[next.wall / 2].reading.load.wall_error_mm;
        float gap_mm = sample_of(pass, next.wall)->walls[next.wall % 2].gap_mm;
        if (!take_residue(pass, next.wall, next.before_mm - gap_mm, errors_mm[next.wall % 2])) {
            pass->failed = true;
        }
        float error_mm = gap_mm + errors_mm[next.wall % 2];
        wall_state *state = &pass->walls[next.wall];
        state->error_mm = next.is_spring ? lesser_float(error_mm, next.before_mm) : error_mm;
        state->is_waiting = false;
    }
}

static void solve_waiting(residue_pass *pass)
{
    pool_run_ranges(pass->run->threads, pass->waiting.count, SOLVED_AT_ONCE, solve_range, pass);
    pass->waiting.count = 0;
}

static void wait_for(residue_pass *pass, uint32_t wall)
{
    if (pass->walls[wall].is_waiting) {
        solve_waiting(pass);
    }
}

// The residue on the surface that this wall's sample cuts away or grazes.
static float residue_before_mm(residue_pass *pass, uint32_t wall, bool cuts)
{
    uint32_t cut_by = sample_of(pass, wall)->walls[wall % 2].cut_by;
    if (cut_by >= wall / 2 || is_same_pass(pass, 2 * cut_by, wall)) {
        return 0;
    }
    uint32_t made = 2 * cut_by + (v3_dot(outwards(pass, 2 * cut_by), outwards(pass, wall)) < 0);
    uint32_t spring = latest_spring(pass, cuts ? made : wall);
    uint32_t last = spring != NO_WALL && spring > made ? spring : made;
    wait_for(pass, last);
    return pass->walls[last].error_mm;
}

static bool cut_wall(residue_pass *pass, uint32_t wall)
{
    const sample *place = sample_of(pass, wall);
    int side = (int)(wall % 2);
    const physics_row *row = &pass->rows[wall / 2];
    const cut_load *load = &row->reading.load;
    wall_state *state = &pass->walls[wall];
    float gap_mm = place->walls[side].gap_mm;
    wall_contact made = place->walls[side];
    bool cuts = place->contact_count > 0 && gap_mm == 0 &&
                contacts_cut_wall(scope_of(pass, wall)->cut.tool, place, side,
                                  sample_contacts(pass->run, place), &made);
    float before_mm = residue_before_mm(pass, wall, cuts);
    wait_for(pass, wall ^ 1); // The two walls share the sample's load.
    float own_mm = load->wall_error_mm[side];
    float least_mm = LEAST_RESIDUE_MM + (cuts ? LEAST_SHARE_OF_CUT * load->radial_mm : 0);
    bool takes = !row->borrowed && before_mm - gap_mm - greater(own_mm, 0) > least_mm;
    if (takes && !array_push(&pass->waiting, (balance){wall, before_mm, !cuts})) {
        return false;
    }
    state->is_judged = (cuts || takes) && wall_is_kept(&made);
    state->is_waiting = takes;
    state->error_mm = cuts ? gap_mm + own_mm : before_mm;
    if (takes && !cuts) {
        vec3 foot = pass->feet_mm[wall] = foot_mm(pass, wall);
        uint32_t *latest = bucket(pass, foot.x, foot.y);
        state->earlier_spring = *latest;
        *latest = wall + 1;
        pass->has_springs = true;
    }
    return true;
}

// A surface is judged once, at the pass that touched it last.
static void set_final_error(const residue_pass *pass, uint32_t wall)
{
    physics_row *row = &pass->rows[wall / 2];
    if (!pass->walls[wall].is_judged) {
        return;
    }
    uint32_t spring = latest_spring(pass, wall);
    uint32_t last = spring != NO_WALL && spring > wall ? spring : wall;
    row->final_error_mm = worse_error_mm(row->final_error_mm, pass->walls[last].error_mm);
    if (last == wall) {
        row->reading.surface_error_mm =
            worse_error_mm(row->reading.surface_error_mm, pass->walls[wall].error_mm);
    }
}

bool find_residue(const run_view *run, physics_row *rows)
{
    uint32_t count = (uint32_t)(2 * run->row_count);
    residue_pass pass = {run, rows, .walls = calloc(count + 1, sizeof *pass.walls),
                         .springs = calloc(BUCKETS, sizeof *pass.springs),
                         .feet_mm = calloc(count + 1, sizeof *pass.feet_mm)};
    bool ok = pass.walls && pass.springs && pass.feet_mm;
    for (uint32_t wall = 0; ok && wall < count; wall++) {
        const wall_contact *beside = &sample_of(&pass, wall)->walls[wall % 2];
        ok = beside->high_mm <= beside->low_mm || !scope_of(&pass, wall)->has_forces ||
             cut_wall(&pass, wall);
    }
    solve_waiting(&pass);
    ok = ok && !pass.failed;
    for (uint32_t wall = 0; ok && wall < count; wall++) {
        set_final_error(&pass, wall);
    }
    free(pass.walls);
    free(pass.springs);
    free(pass.feet_mm);
    array_free(&pass.waiting);
    return ok;
}
