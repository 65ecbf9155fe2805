// Looks for a thin wall or floor beside a sample, in the finished stock.
#include "analysis/walls/plates.h"

// Nothing thicker is taken to give way, and a wall may lie this far behind stock that is left for
// finishing.
static const double THICKEST_WALL_MM = 8, THICKEST_FLOOR_MM = 4, MOST_ALLOWANCE_MM = 2,
                    WIDEST_FLOOR_MM = 160;

// A wall is at least this many times as high as it is thick.
static const double LEAST_SLENDERNESS = 2.5;

// A wider ledge beside a wall is taken for its root.
static const double WIDEST_STEP_MM = 1.5;

// How much material a line across a wall meets, within `reach_mm` each way of a point.
static double solid_across_mm(const wall_load *load, vec3 middle_mm, double reach_mm)
{
    enum { PROBES = 16 };
    int count = 0;
    for (int k = 0; k < PROBES; k++) {
        double out_mm = reach_mm * ((2.0 * k + 1) / PROBES - 1);
        count +=
            sight_has_material(&load->sight, v3_add(middle_mm, v3_scale(load->outward, out_mm)),
                               (load->low_mm + load->high_mm) / 2);
    }
    return 2 * reach_mm * count / PROBES;
}

// Wherever two cuts meet or pass close, the land between them narrows to a point or a neck. That is
// no wall: it does not keep its thickness either way, and thick stock beside it carries the load.
static bool is_cusp(const wall_load *load, vec3 middle_mm, double thickness_mm, double height_mm)
{
    double away_mm = lesser(greater(4 * thickness_mm, 1.5), height_mm / 2);
    bool thickens = false;
    for (int way = -1; way <= 1; way += 2) {
        vec3 beside_mm = v3_add(middle_mm, v3_scale(load->along, way * away_mm));
        double share = solid_across_mm(load, beside_mm, 2 * thickness_mm) / thickness_mm;
        if (share > 0.7 && share < 1.4) {
            return false;
        }
        thickens |= share > 1;
    }
    return thickens;
}

// The level to which the stock falls away beside a face, `out_mm` from the one that is pressed on.
// A narrow ledge over a long drop is a step in the wall, and not its root.
static double foot_mm(const wall_load *load, double out_mm, int way)
{
    double floor_mm = -box3_size(load->sight.bounds).z;
    double z_mm = (load->low_mm + load->high_mm) / 2;
    vec3 face_mm = v3_add(load->face_mm, v3_scale(load->outward, out_mm));
    ray line;
    sight_ray_below(&load->sight, v3_add(face_mm, v3_scale(load->outward, way * 0.5)), z_mm, 1,
                    &line);
    double near_mm = top_below_mm(&line, z_mm, floor_mm);
    sight_ray_below(&load->sight, v3_add(face_mm, v3_scale(load->outward, way * WIDEST_STEP_MM)),
                    z_mm, 1, &line);
    double far_mm = top_below_mm(&line, z_mm, floor_mm);
    return load->high_mm - far_mm > 4 * WIDEST_STEP_MM ? lesser(near_mm, far_mm) : near_mm;
}

// Seen at a slant, a wall may end well above the bottom of the sight.
static double underside_mm(const wall_load *load, vec3 middle_mm)
{
    ray line;
    sight_ray_below(&load->sight, middle_mm, (load->low_mm + load->high_mm) / 2, 2, &line);
    int k = line.count - 2;
    while (k >= 0 && line.z_mm[k] > (load->low_mm + load->high_mm) / 2) {
        k -= 2;
    }
    return k >= 0 ? line.z_mm[k] : load->high_mm;
}

static feature estimate_wall(const run_view *run, const wall_load *load)
{
    double z_mm = (load->low_mm + load->high_mm) / 2;
    double step_mm = run->resolution_mm;
    // A tilted ray costs as much as a hundred points, so those are tried first.
    double lowest_mm = load->sight.is_tilted ? -INFINITY : foot_mm(load, 0, -1);
    double thickest_mm = lesser(THICKEST_WALL_MM, (load->high_mm - lowest_mm) / LEAST_SLENDERNESS);
    double thickness_mm = 0;
    double out_mm = step_mm / 2;
    sight_walk across = {&load->sight, load->face_mm, z_mm, .way = load->outward};
    while (thickness_mm < thickest_mm && out_mm < MOST_ALLOWANCE_MM + thickness_mm) {
        bool solid_here = sight_walk_has_material(&across, out_mm);
        if (!solid_here && thickness_mm > 0) {
            double root_mm = greater(foot_mm(load, 0, -1), foot_mm(load, out_mm, 1));
            vec3 middle_mm = v3_add(load->face_mm,
                                    v3_scale(load->outward, out_mm - (thickness_mm + step_mm) / 2));
            bool is_stubby = false;
            if (load->sight.is_tilted) {
                root_mm = greater(root_mm, underside_mm(load, middle_mm));
                is_stubby = load->high_mm - root_mm < LEAST_SLENDERNESS * thickness_mm;
            }
            double arm_mm = z_mm - root_mm;
            if (thickness_mm < THINNEST_WALL_MM || is_stubby ||
                is_cusp(load, middle_mm, thickness_mm, load->high_mm - root_mm)) {
                return (feature){0};
            }
            return (feature){thickness_mm, load->high_mm - root_mm, root_mm,
                             .response.movement_mm =
                                 arm_mm * arm_mm /
                                 (3 * CARRYING_WIDTH * plate_stiffness(thickness_mm, 0))};
        }
        double next_mm = greater(step_mm, thickness_mm / 8);
        thickness_mm += solid_here ? next_mm : 0;
        out_mm += next_mm;
    }
    return (feature){0};
}

static bool rests_on_fixture(const run_view *run, vec3 under_mm)
{
    for (size_t f = 0; f < run->fixture_count; f++) {
        if (solid_near_distance_mm(run->fixtures[f].solid, under_mm, 1, NULL) < 0.1) {
            return true;
        }
    }
    return false;
}

// Whether material and then air lie close under the tip.
static bool may_be_floor(const run_view *run, const wall_load *load)
{
    bool was_solid = false;
    sight_walk down = {&load->sight, load->at_mm, load->tip_mm, .way = v3(0, 0, -1)};
    for (int k = 0; k * run->resolution_mm < THICKEST_FLOOR_MM + run->resolution_mm; k++) {
        bool is_solid = sight_walk_has_material(&down, (k + 0.1) * run->resolution_mm);
        if (was_solid && !is_solid) {
            return true;
        }
        was_solid = is_solid;
    }
    return false;
}

static double reach_to_rim_mm(const wall_load *load, const feature *plate, int index)
{
    double reach_mm = 1;
    do {
        reach_mm *= 1.3;
    } while (reach_mm < WIDEST_FLOOR_MM &&
             !sight_has_material(&load->sight, spoke(load, index, reach_mm), rim_height_mm(plate)));
    return reach_mm;
}

static feature estimate_floor(const run_view *run, const wall_load *load)
{
    if (load->sight.is_tilted && !may_be_floor(run, load)) {
        return (feature){0};
    }
    ray line;
    sight_ray_below(&load->sight, load->at_mm, load->tip_mm, 2, &line);
    int k = line.count - 2;
    while (k >= 0 && line.z_mm[k] >= load->tip_mm) {
        k -= 2;
    }
    feature plate = {.root_mm = k >= 0 ? line.z_mm[k] : -INFINITY};
    plate.thickness_mm = load->tip_mm - plate.root_mm;
    if (plate.thickness_mm > THICKEST_FLOOR_MM ||
        rests_on_fixture(run, sight_on_part_mm(&load->sight, load->at_mm, plate.root_mm))) {
        return (feature){0};
    }
    double reach_mm[SPOKES];
    double least_mm = greater(8 * plate.thickness_mm, WIDEST_SKIN * load->flat_mm);
    for (int index = 0; index < SPOKES / 2; index++) {
        int opposite = index + SPOKES / 2;
        reach_mm[index] = reach_to_rim_mm(load, &plate, index);
        reach_mm[opposite] = reach_to_rim_mm(load, &plate, opposite);
        if (reach_mm[index] + reach_mm[opposite] <= least_mm) {
            return (feature){0};
        }
    }
    bend_floor(reach_mm, 0, &plate);
    return plate.height_mm < WIDEST_FLOOR_MM ? plate : (feature){0};
}

double feature_floorless_z_mm(const run_view *run)
{
    bool undercuts = false;
    for (size_t k = 0; k < run->tool_count; k++) {
        undercuts |= run->tools[k].body.undercuts;
    }
    return solid_is_box(run->blank) && !undercuts && !run->follows_poses
               ? solid_bounds(run->blank).low.z + THICKEST_FLOOR_MM + run->resolution_mm
               : INFINITY;
}

feature feature_estimate(const run_view *run, const wall_load *load)
{
    // A guessed stock has a thin rim and floor only because it was drawn close around the cuts.
    box3 bounds = load->sight.bounds;
    vec3 behind_mm = v3_add(load->at_mm, v3_scale(load->outward, THICKEST_WALL_MM));
    bool near_rim = behind_mm.x < bounds.low.x || behind_mm.x > bounds.high.x ||
                    behind_mm.y < bounds.low.y || behind_mm.y > bounds.high.y;
    if (run->blank_is_guessed && load->sight.is_tilted) {
        behind_mm = sight_on_part_mm(&load->sight, behind_mm, load->low_mm);
        near_rim = solid_distance_mm(run->blank, behind_mm, NULL) > 0;
    }
    if (run->blank_is_guessed && (load->on_floor || near_rim)) {
        return (feature){0};
    }
    return load->on_floor ? estimate_floor(run, load) : estimate_wall(run, load);
}
