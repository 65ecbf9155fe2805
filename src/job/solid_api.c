// Solids as the library's callers make them.
#include "job/job_keys.h"
#include "job/solid_text.h"

#include <kerfsim/solid.h>
#include <string.h>

kerf_solid *kerf_solid_box(const double low_mm[3], const double high_mm[3], kerf_error *error)
{
    return solid_box((box3){v3_from(low_mm), v3_from(high_mm)}, error);
}

kerf_solid *kerf_solid_cylinder(int axis, double diameter_mm, double from_mm, double to_mm,
                                const double centre_mm[3], kerf_error *error)
{
    if (axis < 0 || axis > 2) {
        error_set(error, KERF_BAD_VALUE, "a cylinder's axis is 0, 1 or 2, not %d", axis);
        return NULL;
    }
    return solid_cylinder(axis, diameter_mm, from_mm, to_mm, v3_from(centre_mm), error);
}

kerf_solid *kerf_solid_sphere(double diameter_mm, const double centre_mm[3], kerf_error *error)
{
    return solid_sphere(diameter_mm, v3_from(centre_mm), error);
}

static bool check_mesh(const kerf_mesh *mesh, kerf_error *error)
{
    if (mesh->triangle_count == 0) {
        return fail(error, KERF_BAD_VALUE, "the mesh has no triangles");
    }
    for (size_t v = 0; v < mesh->vertex_count; v++) {
        if (!isfinite(v3_length(v3_from_floats(mesh->vertices_mm[v])))) {
            return fail(error, KERF_BAD_VALUE, "vertex %zu of the mesh is not finite", v);
        }
    }
    for (size_t corner = 0; corner < 3 * mesh->triangle_count; corner++) {
        uint32_t index = mesh->triangles[corner / 3][corner % 3];
        if (index >= mesh->vertex_count) {
            return fail(error, KERF_BAD_VALUE,
                        "triangle %zu names vertex %u, but the mesh has %zu, counted from 0",
                        corner / 3, index, mesh->vertex_count);
        }
    }
    return true;
}

static kerf_mesh *welded_copy(const kerf_mesh *mesh, kerf_error *error)
{
    if (!check_reserved(mesh, error) || !check_mesh(mesh, error)) {
        return NULL;
    }
    kerf_mesh *copy = mesh_copy(mesh);
    if (!copy || !mesh_weld(copy)) {
        kerf_mesh_free(copy);
        (void)fail_memory(error);
        return NULL;
    }
    return copy;
}

kerf_solid *kerf_solid_from_mesh(const kerf_mesh *mesh, kerf_error *error)
{
    kerf_mesh *copy = welded_copy(mesh, error);
    return copy ? solid_from_mesh(copy, error) : NULL;
}

kerf_solid *kerf_solid_parse(const char *text, kerf_error *error)
{
    kerf_job *job = kerf_job_new(error);
    kerf_solid *body = NULL;
    if (job) {
        key_context context = job_caller_context(job, error);
        body = solid_from_text(&context, text);
    }
    kerf_job_free(job);
    return body;
}

// The greatest slope between some points in the box and their neighbours. A function that is too
// steep, such as x² + y² - r², would have whole regions skipped as empty.
static double steepest_slope(kerf_distance_function *function, void *context, box3 bounds)
{
    enum { ACROSS = 7 };
    vec3 step_mm = v3_scale(box3_size(bounds), 1.0 / ACROSS);
    double steepest = 0;
    for (int n = 0; n < ACROSS * ACROSS * ACROSS; n++) {
        const int place[3] = {n % ACROSS, n / ACROSS % ACROSS, n / ACROSS / ACROSS};
        vec3 point_mm = bounds.low;
        for (int axis = 0; axis < 3; axis++) {
            point_mm.at[axis] += (place[axis] + 0.3) * step_mm.at[axis];
        }
        double here_mm = function(context, point_mm.at);
        for (int axis = 0; axis < 3; axis++) {
            vec3 next_mm = point_mm;
            next_mm.at[axis] += step_mm.at[axis] / 2;
            double slope = fabs(function(context, next_mm.at) - here_mm) / (step_mm.at[axis] / 2);
            steepest = isfinite(slope) ? greater(steepest, slope) : steepest;
        }
    }
    return steepest;
}

kerf_solid *kerf_solid_from_distance(kerf_distance_function *function, void *context,
                                     const double low_mm[3], const double high_mm[3],
                                     kerf_error *error)
{
    if (!function) {
        error_set(error, KERF_BAD_VALUE, "no distance function was given");
        return NULL;
    }
    solid *body =
        solid_from_distance(function, context, (box3){v3_from(low_mm), v3_from(high_mm)}, error);
    double slope = body ? steepest_slope(function, context, solid_bounds(body)) : 0;
    if (slope > 1.01) {
        error_set(error, KERF_BAD_VALUE,
                  "the distance changes %.3g times as fast as the point moves; divide the function "
                  "by its steepest slope",
                  slope);
        solid_free(body);
        return NULL;
    }
    return body;
}

kerf_solid *kerf_solid_combine(kerf_solid_operation operation, const kerf_solid *a,
                               const kerf_solid *b, kerf_error *error)
{
    static const solid_operation operations[] = {[KERF_SOLID_UNION] = SOLID_UNION,
                                                 [KERF_SOLID_INTERSECT] = SOLID_INTERSECTION,
                                                 [KERF_SOLID_SUBTRACT] = SOLID_DIFFERENCE};
    if ((size_t)operation >= COUNT_OF(operations)) {
        error_set(error, KERF_BAD_VALUE, "%d is not a kerf_solid_operation", (int)operation);
        return NULL;
    }
    return solid_combine(operations[operation], a, b, error);
}

void kerf_solid_free(kerf_solid *body)
{
    solid_free(body);
}

void kerf_solid_bounds(const kerf_solid *body, double low_mm[3], double high_mm[3])
{
    v3_store(solid_bounds(body).low, low_mm);
    v3_store(solid_bounds(body).high, high_mm);
}

double kerf_solid_volume_mm3(const kerf_solid *body)
{
    return solid_volume_mm3(body);
}

double kerf_solid_distance_mm(const kerf_solid *body, const double point_mm[3])
{
    return solid_distance_mm(body, v3_from(point_mm), NULL);
}

bool kerf_job_set_stock(kerf_job *job, const kerf_solid *body, kerf_error *error)
{
    if (!(solid_volume_mm3(body) > 0)) {
        return fail(error, KERF_BAD_VALUE, "the solid is empty, so it cannot be the stock");
    }
    job_begin_edit(job);
    job_set_stock(job, solid_share(body));
    return true;
}

bool kerf_job_set_target(kerf_job *job, const kerf_mesh *mesh, kerf_error *error)
{
    kerf_mesh *copy = welded_copy(mesh, error);
    if (!copy) {
        return false;
    }
    cad_model *model = copy->triangle_count > 0 ? calloc(1, sizeof *model) : NULL;
    char *name = strdup("target");
    if (!model || !name) {
        bool is_empty = copy->triangle_count == 0;
        kerf_mesh_free(copy);
        free(model);
        free(name);
        return is_empty
                   ? fail(error, KERF_BAD_VALUE, "the mesh is empty, so it cannot be the target")
                   : fail_memory(error);
    }
    job_begin_edit(job);
    job_clear_target(job);
    model->mesh = copy;
    job->target = model;
    job->target_name = name;
    return true;
}
