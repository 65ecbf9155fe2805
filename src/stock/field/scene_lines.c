// Where points, rings and lines along the tool's axis are in the material of a scene.
#include "shape/solid_reach.h"
#include "stock/field/cutter.h"
#include "stock/field/lines.h"

#include <string.h>

static vec3 point_on_line_mm(const field_scene *around, const line_probe *lines, int lane,
                             float height_mm)
{
    vec3 at = v3(lines->foot[0][lane] + around->rows[0][2] * height_mm,
                 lines->foot[1][lane] + around->rows[1][2] * height_mm,
                 lines->foot[2][lane] + around->rows[2][2] * height_mm);
    return v3_add(around->corner_mm, v3_scale(at, around->grid->voxel_mm));
}

float field_scene_blank_mm(const field_scene *around, float x, float y, float z)
{
    // With no reach a mesh gives only the sign, which is much quicker.
    vec3 at_mm = v3_add(around->corner_mm, v3_scale(v3(x, y, z), around->grid->voxel_mm));
    return (float)solid_near_distance_mm(around->grid->work->blank, at_mm, 0, NULL);
}

static unsigned solid_at(field_scene *around, line_probe *probed, const float heights_mm[LANES],
                         unsigned lanes)
{
    return around->grid->cutter->scenes->solid_lanes(around, probed, heights_mm, lanes);
}

static void set_heights(float heights_mm[LANES], float height_mm)
{
    for (int lane = 0; lane < LANES; lane++) {
        heights_mm[lane] = height_mm;
    }
}

static unsigned solid_across(field_scene *around, line_probe *probed, float height_mm)
{
    if (height_mm < probed->enter_mm || height_mm > probed->leave_mm) {
        return 0;
    }
    float heights_mm[LANES];
    set_heights(heights_mm, height_mm);
    return solid_at(around, probed, heights_mm, ALL_LANES);
}

unsigned field_scene_solid_lanes(field_scene *around, const points *lines, float height_mm)
{
    float heights_mm[LANES];
    set_heights(heights_mm, height_mm);
    return field_scene_solid_points(around, lines, heights_mm, ALL_LANES);
}

unsigned field_scene_solid_points(field_scene *around, const points *lines,
                                  const float heights_mm[LANES], unsigned lanes)
{
    return around->grid->cutter->scenes->solid_points(around, lines, heights_mm, lanes);
}

void field_scene_solid_rings(field_scene *around, const struct ring_arc *arcs, int count,
                             unsigned *lanes)
{
    around->grid->cutter->scenes->solid_rings(around, arcs, count, lanes);
}

// Material often ends at the top of the blank, which a plain one gives in closed form. One look
// just under that then settles a range.
static void try_blank_tops(field_scene *around, line_probe *probed, float within_mm,
                           float low_mm[LANES], float width_mm[LANES])
{
    vec3 axis = v3_scale(v3(around->rows[0][2], around->rows[1][2], around->rows[2][2]),
                         around->grid->voxel_mm);
    float under_mm[LANES] = {0};
    unsigned tried = 0;
    for (int lane = 0; lane < LANES; lane++) {
        if (width_mm[lane] <= within_mm) {
            continue;
        }
        span blank;
        if (!solid_span_along(around->grid->work->blank,
                              point_on_line_mm(around, probed, lane, low_mm[lane]), axis, &blank) ||
            blank.high_mm < 0 || blank.high_mm > width_mm[lane] + within_mm) {
            break; // The rest might as well be searched along with this one.
        }
        under_mm[lane] = low_mm[lane] + (float)blank.high_mm - within_mm / 2;
        tried |= 1U << lane;
    }
    for (unsigned found = tried ? solid_at(around, probed, under_mm, tried) : 0; found;) {
        int lane = next_lane(&found);
        low_mm[lane] = under_mm[lane] + within_mm / 2;
        width_mm[lane] = 0;
    }
}

// Each ray's `crossing` is known to lie less than `widths_mm` above where it stands.
static void close_in(field_scene *around, line_probe *probed, ray rays[LANES],
                     float widths_mm[LANES][RAY_MAX_CROSSINGS], int crossing, float within_mm)
{
    float low_mm[LANES];
    float width_mm[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        bool has = crossing < rays[lane].count;
        low_mm[lane] = has ? rays[lane].z_mm[crossing] : 0;
        width_mm[lane] = has ? widths_mm[lane][crossing] : 0;
    }
    if (crossing % 2) {
        try_blank_tops(around, probed, within_mm, low_mm, width_mm);
    }
    around->grid->cutter->scenes->find_surfaces(around, probed, crossing % 2, within_mm, low_mm,
                                                width_mm);
    for (int lane = 0; lane < LANES; lane++) {
        if (crossing < rays[lane].count) {
            rays[lane].z_mm[crossing] = low_mm[lane] + width_mm[lane] / 2;
        }
    }
}

// Nodes in the air name no segment that only just holds them. So where a block's nodes all lie over
// a surface, its own segments can leave a false film beside a wall, and would give the cut the
// wall's whole height. Films above `low_mm` are tried against the other blocks' segments too.
static void drop_false_films(field_scene *around, line_probe *probed, ray rays[LANES], int first,
                             float low_mm)
{
    float middle_mm[LANES] = {0};
    unsigned films = 0;
    for (int lane = 0; lane < LANES; lane++) {
        const float *ends_mm = rays[lane].z_mm + first;
        if (first < rays[lane].count && ends_mm[0] > low_mm &&
            ends_mm[1] - ends_mm[0] < around->grid->voxel_mm) {
            middle_mm[lane] = (ends_mm[0] + ends_mm[1]) / 2;
            films |= 1U << lane;
        }
    }
    bool tried_all = around->tries_all;
    around->tries_all = true;
    films &= films ? ~solid_at(around, probed, middle_mm, films) : 0;
    around->tries_all = tried_all;
    while (films) {
        ray *line = &rays[next_lane(&films)];
        line->count -= 2;
        memmove(line->z_mm + first, line->z_mm + first + 2,
                (size_t)(line->count - first) * sizeof *line->z_mm);
    }
}

void field_scene_rays(field_scene *around, const points *lines, float low_mm, float high_mm,
                      float within_mm, ray out[LANES])
{
    float voxel_mm = (float)around->grid->voxel_mm;
    line_probe probed;
    around->grid->cutter->scenes->begin_lines(around, lines, low_mm, high_mm, &probed);
    float widths_mm[LANES][RAY_MAX_CROSSINGS];
    for (int lane = 0; lane < LANES; lane++) {
        out[lane].count = 0;
    }
    float inset_mm = lesser_float(LINE_INSET_MM, (high_mm - low_mm) / 4);
    float last_mm = high_mm - inset_mm;
    unsigned inside = 0;
    int most = 0;
    // Below the first place and above the last, all is air, and changes at the very ends.
    for (float at_mm = low_mm, next_mm = low_mm + inset_mm;;) {
        bool is_done = at_mm >= last_mm || most >= RAY_MAX_CROSSINGS - 1;
        unsigned next = is_done ? 0 : solid_across(around, &probed, next_mm);
        for (unsigned changed = next ^ inside; changed;) {
            int lane = next_lane(&changed);
            widths_mm[lane][out[lane].count] = is_done || at_mm == low_mm ? 0 : next_mm - at_mm;
            out[lane].z_mm[out[lane].count++] = is_done ? high_mm : at_mm;
            most = out[lane].count > most ? out[lane].count : most;
        }
        if (is_done) {
            break;
        }
        inside = next;
        at_mm = next_mm;
        next_mm = lesser_float(
            at_mm + (float)(inside == ALL_LANES ? STEP_INSIDE : STEP_BESIDE) * voxel_mm, last_mm);
    }
    for (int crossing = 0; crossing < most; crossing++) {
        close_in(around, &probed, out, widths_mm, crossing,
                 greater_float(within_mm, SURFACE_VOXELS * voxel_mm));
    }
    // Rough ends do not show where a film is.
    for (int first = most - 2; first >= 0 && within_mm < voxel_mm; first -= 2) {
        drop_false_films(around, &probed, out, first, low_mm);
    }
}

// Where all the lanes are one line. `low_mm` is in material or not, and `high_mm` is the other.
static float find_surface_mm(field_scene *around, line_probe *probed, float low_mm, float high_mm,
                             bool low_is_inside)
{
    float width_mm = high_mm - low_mm;
    while (width_mm > SURFACE_VOXELS * (float)around->grid->voxel_mm) {
        width_mm /= LANES + 1;
        float heights_mm[LANES];
        for (int lane = 0; lane < LANES; lane++) {
            heights_mm[lane] = low_mm + (float)(lane + 1) * width_mm;
        }
        unsigned changed =
            solid_at(around, probed, heights_mm, ALL_LANES) ^ (low_is_inside ? ALL_LANES : 0);
        low_mm += (float)__builtin_ctz(changed | 1U << LANES) * width_mm;
    }
    return low_mm + width_mm / 2;
}

// The lanes stand at heights along the one line.
void field_scene_ray(field_scene *around, const points *lines, int lane, float low_mm,
                     float high_mm, ray *out)
{
    points copies;
    for (int k = 0; k < LANES; k++) {
        copies.x_mm[k] = lines->x_mm[lane];
        copies.y_mm[k] = lines->y_mm[lane];
    }
    line_probe probed;
    around->grid->cutter->scenes->begin_lines(around, &copies, low_mm, high_mm, &probed);
    probed.is_one_line = true;
    float inset_mm = lesser_float(LINE_INSET_MM, (high_mm - low_mm) / 4);
    float last_mm = high_mm - inset_mm;
    float step_mm = STEP_BESIDE * (float)around->grid->voxel_mm;
    out->count = 0;
    float at_mm = low_mm;
    for (int first = 0; at_mm < last_mm && at_mm <= probed.leave_mm; first += LANES) {
        float heights_mm[LANES];
        for (int k = 0; k < LANES; k++) {
            heights_mm[k] = lesser_float(low_mm + inset_mm + (float)(first + k) * step_mm, last_mm);
        }
        unsigned filled = solid_at(around, &probed, heights_mm, ALL_LANES);
        unsigned changed = (filled ^ (filled << 1 | (unsigned)out->count % 2)) & ALL_LANES;
        while (changed && out->count < RAY_MAX_CROSSINGS - 2) {
            int k = next_lane(&changed);
            out->z_mm[out->count] =
                first + k == 0 ? low_mm
                               : find_surface_mm(around, &probed, k ? heights_mm[k - 1] : at_mm,
                                                 heights_mm[k], out->count % 2);
            out->count++;
        }
        at_mm = heights_mm[LANES - 1];
    }
    if (out->count % 2) {
        out->z_mm[out->count++] = high_mm;
    }
}
