// Sizes a thin feature by plate formulas, in the stock as it was at the cut.
#include "analysis/walls/plates.h"
#include "base/memo.h"

// A wall stands on the level where it is this share of its height thick.
static const double ROOT_SHARE = 0.6;

// A wall's end is felt up to this many times the height of the force away.
static const double END_REACH = 1.5;

enum { HALF_LANES = LANES / 2, SECTION_RAYS = 4 * LANES, FACE_RAY = LANES, SECTION_LEVELS = 40 };

static feature screen_floor(stock_replay *replay, const wall_load *load, const feature *rough,
                            double poisson)
{
    feature plate = *rough;
    double reach_mm[SPOKES];
    replay_focus(replay, load->at_mm, rough->height_mm);
    for (int index = 0; index < SPOKES; index++) {
        vec3 places_mm[LANES];
        ray lines[LANES];
        for (int lane = 0; lane < LANES; lane++) {
            places_mm[lane] = spoke(load, index, rough->height_mm * (lane + 1) / LANES);
        }
        replay_rays(replay, places_mm, lines);
        int lane = 0;
        while (lane < LANES && !ray_contains(&lines[lane], (float)rim_height_mm(&plate))) {
            lane++;
        }
        reach_mm[index] = rough->height_mm * (lane + 0.5) / LANES;
    }
    bend_floor(reach_mm, poisson, &plate);
    return plate.height_mm > WIDEST_SKIN * load->flat_mm ? plate : (feature){0};
}

// Rays across a wall. The one at FACE_RAY is just inside the face that the tool presses on.
typedef struct section {
    double out_mm[SECTION_RAYS + 1]; // Each ray stands in the middle between two of these.
    ray lines[SECTION_RAYS];
} section;

static void read_section(stock_replay *replay, const wall_load *load, const feature *rough,
                         section *cut)
{
    double usual_mm =
        rough->thickness_mm + v3_dot(v3_sub(load->face_mm, load->at_mm), load->outward);
    double far_mm = greater(ROOT_SHARE * rough->height_mm, 3 * usual_mm);
    for (int k = 0; k <= SECTION_RAYS; k++) {
        double back = (double)(FACE_RAY - k) / LANES;
        double beyond = (double)(k - 3 * LANES) / LANES;
        cut->out_mm[k] = back > 0     ? -far_mm * back * back
                         : beyond > 0 ? 2 * usual_mm + (far_mm - 2 * usual_mm) * beyond
                                      : -back * usual_mm;
    }
    replay_focus(replay, load->at_mm, far_mm);
    for (int first = 0; first < SECTION_RAYS; first += LANES) {
        vec3 places_mm[LANES];
        for (int lane = 0; lane < LANES; lane++) {
            places_mm[lane] =
                v3_add(load->at_mm,
                       v3_scale(load->outward,
                                (cut->out_mm[first + lane] + cut->out_mm[first + lane + 1]) / 2));
        }
        replay_rays(replay, places_mm, cut->lines + first);
    }
}

static double thickness_at_mm(const section *cut, double z_mm)
{
    int first = FACE_RAY;
    int end = FACE_RAY;
    while (end < SECTION_RAYS && ray_contains(&cut->lines[end], (float)z_mm)) {
        end++;
    }
    while (first > 0 && ray_contains(&cut->lines[first - 1], (float)z_mm)) {
        first--;
    }
    return cut->out_mm[end] - cut->out_mm[first];
}

// Keeps the highest ledges, and finds the root: the first on which the wall is thick.
static void find_ledges(const section *cut, double top_mm, feature *wall)
{
    int count = 0;
    for (double above_mm = top_mm; above_mm > wall->root_mm;) {
        double ledge_mm = wall->root_mm;
        for (int k = 0; k < SECTION_RAYS; k++) {
            double z_mm = top_below_mm(&cut->lines[k], INFINITY, -INFINITY);
            ledge_mm = z_mm < above_mm - 0.05 ? greater(ledge_mm, z_mm) : ledge_mm;
        }
        double under_mm = thickness_at_mm(cut, ledge_mm - 0.02);
        if (under_mm >= ROOT_SHARE * (top_mm - ledge_mm) && under_mm > 3 * wall->thickness_mm) {
            wall->root_mm = ledge_mm;
        } else if (count < 3 && ledge_mm > wall->root_mm &&
                   under_mm > 1.2 * thickness_at_mm(cut, ledge_mm + 0.02)) {
            wall->steps_mm[count++] = ledge_mm;
        }
        above_mm = ledge_mm;
    }
}

// Whether the wall goes on to one side of a line along it, at each of two places where it has left
// that line.
static void find_turns(stock_replay *replay, const wall_load *load, const vec3 left_at_mm[2],
                       double aside_mm, double z_mm, bool turns[2])
{
    vec3 places_mm[LANES];
    ray lines[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        double share = (4.0 * (lane % HALF_LANES) + 2) / LANES - 1;
        places_mm[lane] =
            v3_add(left_at_mm[lane / HALF_LANES], v3_scale(load->outward, aside_mm * share));
    }
    replay_rays(replay, places_mm, lines);
    for (int lane = 0; lane < LANES; lane++) {
        turns[lane / HALF_LANES] |= ray_contains(&lines[lane], (float)z_mm);
    }
}

// How much of the width that would carry the force is really there, behind it and ahead of it. A
// wall that curves away has not ended.
static void find_carrying_shares(stock_replay *replay, const wall_load *load, const feature *wall,
                                 double z_mm, double shares[2])
{
    vec3 middle_mm = v3_add(load->at_mm, v3_scale(load->outward, wall->thickness_mm / 2));
    double step_mm = lesser(wall->height_mm, END_REACH * (z_mm - wall->root_mm)) / HALF_LANES;
    double aside_mm = wall->thickness_mm / 2 + step_mm;
    vec3 places_mm[LANES];
    ray lines[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        double along_mm = (lane < HALF_LANES ? -step_mm : step_mm) * (lane % HALF_LANES + 0.5);
        places_mm[lane] = v3_add(middle_mm, v3_scale(load->along, along_mm));
    }
    replay_focus(replay, middle_mm, HALF_LANES * step_mm + aside_mm);
    replay_rays(replay, places_mm, lines);
    int missing[2] = {0, 0};
    vec3 left_at_mm[2] = {middle_mm, middle_mm};
    for (int lane = 0; lane < LANES; lane++) {
        if (!ray_contains(&lines[lane], (float)z_mm) && missing[lane / HALF_LANES]++ == 0) {
            left_at_mm[lane / HALF_LANES] = places_mm[lane];
        }
    }
    bool turns[2] = {false, false};
    if (missing[0] + missing[1] > 0) {
        find_turns(replay, load, left_at_mm, aside_mm, z_mm, turns);
    }
    for (int way = 0; way < 2; way++) {
        shares[way] = turns[way] ? 1 : greater(HALF_LANES - missing[way], 0.25) / HALF_LANES;
    }
}

// The middle of the contact may lie on a wedge of waste ahead of the wall, which is about to go.
static bool is_waste(stock_replay *replay, const wall_load *load, const feature *rough,
                     double thickness_mm)
{
    wall_load at_face = *load;
    at_face.at_mm = load->face_mm;
    section cut;
    read_section(replay, &at_face, rough, &cut);
    return thickness_mm < 0.8 * thickness_at_mm(&cut, (load->low_mm + load->high_mm) / 2);
}

// A strip of the wall as a beam of changing thickness.
static feature screen_wall(stock_replay *replay, const wall_load *load, const feature *rough,
                           double poisson)
{
    section cut;
    read_section(replay, load, rough, &cut);
    double z_mm = (load->low_mm + load->high_mm) / 2;
    double top_mm = top_below_mm(&cut.lines[FACE_RAY + 2], INFINITY, load->high_mm);
    feature wall = {.thickness_mm = thickness_at_mm(&cut, z_mm), .root_mm = rough->root_mm};
    find_ledges(&cut, top_mm, &wall);
    wall.height_mm = top_mm - wall.root_mm;
    double arm_mm = z_mm - wall.root_mm;
    if (arm_mm <= 0 || wall.thickness_mm < THINNEST_WALL_MM ||
        wall.height_mm < 2 * wall.thickness_mm ||
        is_waste(replay, load, rough, wall.thickness_mm)) {
        return (feature){0};
    }
    double width_mm = hypot(CARRYING_WIDTH * arm_mm, load->spread_mm);
    for (int level = 0; level < SECTION_LEVELS; level++) {
        double lever_mm = arm_mm * (level + 0.5) / SECTION_LEVELS;
        double thickness_mm =
            greater(thickness_at_mm(&cut, z_mm - lever_mm), wall.thickness_mm / 4);
        wall.response.movement_mm += lever_mm * lever_mm /
                                     (plate_stiffness(thickness_mm, poisson) * width_mm) * arm_mm /
                                     SECTION_LEVELS;
        wall.response.stress_mpa = greater(wall.response.stress_mpa,
                                           6 * lever_mm / (width_mm * thickness_mm * thickness_mm));
    }
    // A force well inside a plate bends its root by F / pi for each millimetre, less than one on
    // its edge does.
    double inside_share = CARRYING_WIDTH / M_PI;
    wall.response.stress_mpa *= inside_share + (1 - inside_share) * arm_mm / wall.height_mm;
    wall.response.stress_axis = v3(0, 0, 1);
    wall.response.moving_mm3 =
        0.24 * width_mm * wall.thickness_mm * wall.height_mm * pow(wall.height_mm / arm_mm, 3);
    wall.root_is_thin =
        arm_mm > wall.height_mm / 2 &&
        thickness_at_mm(&cut, wall.root_mm + wall.height_mm / 8) < 2 * wall.thickness_mm;
    double shares[2];
    find_carrying_shares(replay, load, &wall, z_mm, shares);
    double share = (shares[0] + shares[1]) / 2;
    wall.response.movement_mm /= share;
    wall.response.moving_mm3 *= share;
    // A post has its stress all over its root, where a wall's free end has it in one corner.
    wall.is_post = shares[0] < 1 && shares[1] < 1;
    wall.end_stress_mpa = wall.response.stress_mpa / share;
    wall.response.stress_mpa = wall.is_post ? wall.end_stress_mpa : wall.response.stress_mpa;
    wall.doubt = wall.is_post ? 2.5 : 1.25; // Only a few rays meet a post.
    return wall;
}

feature feature_screen(stock_replay *replay, const wall_load *load, const feature *rough,
                       double poisson)
{
    return load->on_floor ? screen_floor(replay, load, rough, poisson)
                          : screen_wall(replay, load, rough, poisson);
}

uint64_t feature_hash(uint64_t hash, const wall_load *load, const feature *rough)
{
    const vec3 vectors[] = {load->face_mm, load->at_mm, load->along, load->outward};
    const double sizes_mm[] = {load->low_mm,     load->high_mm, load->tip_mm,
                               load->spread_mm,  load->flat_mm, rough->thickness_mm,
                               rough->height_mm, rough->root_mm};
    return memo_hash(memo_hash(hash, vectors, sizeof vectors), sizes_mm, sizeof sizes_mm);
}
