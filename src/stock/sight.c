#include "stock/sight.h"

#include "shape/solid_reach.h"
#include "stock/dexel/grid.h"
#include "stock/field/lines.h"
#include "stock/field/readers.h"

// A crossing is found to a 512th of a step.
enum { HALVINGS = 8 };

static const double LONGEST_STEP_MM = 4;

// The thinnest layer of the cut stock that a tilted line is sure to see.
static const double THINNEST_LAYER_MM = 0.1;

stock_sight sight_along(const stock *work, vec3 axis)
{
    box3 blank = solid_bounds(work->blank);
    if (axis.z >= 1 - 1e-6) {
        return (stock_sight){work, {v3(1, 0, 0), v3(0, 1, 0), UPRIGHT}, blank, false};
    }
    assert(work->field);
    stock_sight out = {work, basis_along(axis), box3_empty(), true};
    for (int k = 0; k < 8; k++) {
        vec3 corner_mm = v3((k & 1 ? blank.high : blank.low).x, (k & 2 ? blank.high : blank.low).y,
                            (k & 4 ? blank.high : blank.low).z);
        out.bounds = box3_with(out.bounds, basis_into(&out.frame, corner_mm));
    }
    return out;
}

// How far a line may go down from a point without passing a surface; negative in material.
typedef double clearance(const stock_sight *sight, vec3 point_mm);

static double blank_clearance_mm(const stock_sight *sight, vec3 point_mm)
{
    return solid_near_distance_mm(sight->work->blank, point_mm, LONGEST_STEP_MM, NULL);
}

static double field_clearance_mm(const stock_sight *sight, vec3 point_mm)
{
    double steady_mm = 0;
    bool is_solid = field_contains_along(sight->work->field, point_mm, v3_scale(sight->frame.z, -1),
                                         &steady_mm);
    return (is_solid ? -1 : 1) * (steady_mm + lesser(sight->work->cell_mm, THINNEST_LAYER_MM));
}

// The heights outside which a line has no blank. Returns whether the blank fills them.
static bool heights_in_blank(const stock_sight *sight, vec3 plan_mm, span *out)
{
    return solid_span_along(sight->work->blank, sight_on_part_mm(sight, plan_mm, 0), sight->frame.z,
                            out);
}

// A walk down a tilted line.
typedef struct descent {
    clearance *clear_mm;
    double step_mm; // The least.
    double from_mm;
    int crossings; // It ends once it has found so many. A start in material counts as one.
} descent;

static double find_crossing_mm(const stock_sight *sight, vec3 plan_mm, clearance *clear_mm,
                               double air_mm, double solid_mm)
{
    for (int k = 0; k < HALVINGS; k++) {
        double middle_mm = (air_mm + solid_mm) / 2;
        *(clear_mm(sight, sight_on_part_mm(sight, plan_mm, middle_mm)) < 0 ? &solid_mm : &air_mm) =
            middle_mm;
    }
    return (air_mm + solid_mm) / 2;
}

// A layer or a gap that is thinner than the least step would be met only by chance, so it is left
// out, unless the walk starts in it.
static void march(const stock_sight *sight, vec3 plan_mm, descent walk, ray *out)
{
    span range;
    (void)heights_in_blank(sight, plan_mm, &range);
    double end_mm = range.low_mm - sight->work->cell_mm;
    double start_mm = lesser(walk.from_mm, range.high_mm + sight->work->cell_mm);
    double found_mm[RAY_MAX_CROSSINGS];
    int count = 0;
    for (double at_mm = start_mm, last_mm = start_mm; last_mm > end_mm;) {
        double here_mm = walk.clear_mm(sight, sight_on_part_mm(sight, plan_mm, at_mm));
        bool is_solid = here_mm < 0;
        if (is_solid != count % 2) {
            double above_mm = lesser(last_mm, at_mm + walk.step_mm);
            double crossing_mm =
                find_crossing_mm(sight, plan_mm, walk.clear_mm, is_solid ? above_mm : at_mm,
                                 is_solid ? at_mm : above_mm);
            if (count > 0 && found_mm[count - 1] < start_mm &&
                found_mm[count - 1] - crossing_mm < walk.step_mm) {
                count--;
            } else if (count < walk.crossings) {
                found_mm[count++] = crossing_mm;
            } else {
                break;
            }
        }
        if (count == walk.crossings && found_mm[count - 1] - at_mm >= walk.step_mm) {
            break;
        }
        last_mm = at_mm;
        at_mm -= greater(fabs(here_mm), walk.step_mm);
    }
    if (count % 2) {
        found_mm[count++] = end_mm;
    }
    for (out->count = 0; out->count < count; out->count++) {
        out->z_mm[out->count] = (float)found_mm[count - 1 - out->count];
        out->segment_ids[out->count] = 0;
    }
}

void sight_ray_below(const stock_sight *sight, vec3 plan_mm, double height_mm, int crossings,
                     ray *out)
{
    if (sight->is_tilted) {
        double step_mm = lesser(sight->work->cell_mm, THINNEST_LAYER_MM);
        march(sight, plan_mm,
              (descent){field_clearance_mm, step_mm, height_mm - LEAST_SPAN_MM, crossings}, out);
    } else {
        sight->work->model->ops->ray_near(sight->work, plan_mm, out);
    }
}

void sight_ray(const stock_sight *sight, vec3 plan_mm, ray *out)
{
    sight_ray_below(sight, plan_mm, INFINITY, RAY_MAX_CROSSINGS, out);
}

static bool ray_has_material(const stock_sight *sight, double x_mm, double y_mm, float height_mm)
{
    ray line;
    sight_ray(sight, v3(x_mm, y_mm, 0), &line);
    return ray_contains(&line, height_mm);
}

// Most dexels reach from the floor to their tops, and need not be read whole.
static inline bool upright_has_material(const stock_sight *sight, double x_mm, double y_mm,
                                        float height_mm)
{
    const stock *work = sight->work;
    double i = (x_mm - work->origin_mm.x) / work->cell_mm;
    double j = (y_mm - work->origin_mm.y) / work->cell_mm;
    if (!work->dexels || !(i >= 0 && j >= 0 && i < work->cells[0] && j < work->cells[1])) {
        return ray_has_material(sight, x_mm, y_mm, height_mm);
    }
    cell at = {(int)i, (int)j};
    const tile *patch = tile_at(work, at);
    const bundle *rays = patch ? &patch->blocks[child_index(at, BLOCK_CELLS)] : NULL;
    return rays && !rays->below
               ? height_mm > work->floor_mm && height_mm < rays->top.z_mm[child_index(at, 1)]
               : ray_has_material(sight, x_mm, y_mm, height_mm);
}

bool sight_has_material(const stock_sight *sight, vec3 plan_mm, double height_mm)
{
    return sight->is_tilted
               ? field_contains(sight->work->field, sight_on_part_mm(sight, plan_mm, height_mm))
               : upright_has_material(sight, plan_mm.x, plan_mm.y, (float)height_mm);
}

bool sight_walk_has_material(sight_walk *walk, double along_mm)
{
    const stock_sight *sight = walk->sight;
    if (along_mm < walk->known_to_mm) {
        return walk->is_solid;
    }
    vec3 plan_mm = v3_add(walk->plan_mm, v3_scale(walk->way, along_mm));
    double height_mm = walk->height_mm + walk->way.z * along_mm;
    if (!sight->is_tilted) {
        return upright_has_material(sight, plan_mm.x, plan_mm.y, (float)height_mm);
    }
    double steady_mm = 0;
    walk->is_solid =
        field_contains_along(sight->work->field, sight_on_part_mm(sight, plan_mm, height_mm),
                             basis_out_of(&sight->frame, walk->way), &steady_mm);
    walk->known_to_mm = along_mm + steady_mm;
    return walk->is_solid;
}

void sight_blank_ray(const stock_sight *sight, vec3 plan_mm, ray *out)
{
    span whole;
    if (!sight->is_tilted) {
        ray_from_solid(sight->work->blank, plan_mm.x, plan_mm.y, sight->bounds.high.z, out);
    } else if (heights_in_blank(sight, plan_mm, &whole)) {
        out->count = whole.high_mm > whole.low_mm + LEAST_SPAN_MM ? 2 : 0;
        out->z_mm[0] = (float)whole.low_mm;
        out->z_mm[1] = (float)whole.high_mm;
        out->segment_ids[0] = out->segment_ids[1] = 0;
    } else {
        march(sight, plan_mm,
              (descent){blank_clearance_mm, sight->work->cell_mm, INFINITY, RAY_MAX_CROSSINGS},
              out);
    }
}
