// The picture of a part, alone or on its machine.
#include "output/format.h"
#include "output/legend.h"
#include "output/render.h"
#include "output/scenery.h"
#include "sim/view.h"

typedef struct picture_job {
    const kerf_mesh *mesh;
    const run_view *run; // NULL for the mesh alone.
    vec3 towards_eye;
    bool shows_machine;
    bool is_small; // Half as wide, and so drawn in a quarter of the time.
} picture_job;

// With a collision the machine is shown at the first. Otherwise the head is left out, as it would
// hide the part, and the table is as the program leaves it.
static bool draw_scenery(const picture_job *job, const canvas *picture, raster *view)
{
    const run_view *run = job->run;
    model solids = {0};
    model bodies = {0};
    scenery_add_fixtures(&solids, run);
    if (job->shows_machine && run->body_incident_count > 0) {
        const body_incident *first = &run->body_incidents[0];
        double fraction = first->deepest.fraction;
        scenery_add_tool(&solids, run, run_setting(run, first->worst_move)->tool,
                         program_move_pose(run->program, first->worst_move, fraction));
        scenery_add_machine(&bodies, run, first->worst_move, fraction, true);
    } else if (job->shows_machine && run->moves_done > 0) {
        scenery_add_machine(&bodies, run, run->moves_done - 1, 1, false);
    }
    bool ok = scenery_paint(picture, view, &solids, 1) &&
              scenery_paint(picture, view, &bodies, MACHINE_OPACITY);
    scenery_draw_origin(picture, view);
    model_free(&solids);
    model_free(&bodies);
    return ok;
}

static bool put_picture(FILE *stream, const void *context, kerf_error *error)
{
    const picture_job *job = context;
    const kerf_mesh *mesh = job->mesh;
    model frame = {0};
    if (job->run) {
        scenery_add_frame(&frame, job->run, solid_bounds(job->run->blank), job->shows_machine);
    }
    kerf_mesh framed = model_mesh(&frame);
    raster view = {0};
    int width = job->is_small ? PICTURE_WIDTH / 2 : PICTURE_WIDTH;
    canvas picture = {frame.failed ? NULL
                                   : render_view(mesh, &framed, job->towards_eye, width, &view),
                      width, picture_height(width)};
    bool is_drawn = picture.pixels && (!job->run || draw_scenery(job, &picture, &view));
    if (is_drawn && mesh->colours && mesh->scale.tolerance_mm > 0) {
        legend_draw(&picture, &mesh->scale);
    }
    bool ok = is_drawn ? canvas_write_png(stream, &picture, error) : fail_memory(error);
    free(picture.pixels);
    raster_free(&view);
    model_free(&frame);
    return ok;
}

bool mesh_write_small_png(FILE *stream, const void *context, kerf_error *error)
{
    picture_job job = {.mesh = context, .is_small = true};
    return view_direction(NULL, &job.towards_eye) && put_picture(stream, &job, error);
}

bool kerf_check_picture(const kerf_picture *picture, kerf_error *error)
{
    vec3 towards_eye;
    return check_reserved(picture, error) &&
           (view_direction(picture->view, &towards_eye) ||
            fail(error, KERF_BAD_VALUE,
                 "'%s' is not a view; choose iso, top, bottom, front, back, left or right",
                 picture->view));
}

bool kerf_write_picture(const kerf_mesh *mesh, const kerf_sim *sim, const kerf_picture *picture,
                        const char *path, kerf_error *error)
{
    if (!check_reserved(mesh, error) || !kerf_check_picture(picture, error) ||
        !output_check_name(KERF_OUTPUT_IMAGE, path, error) ||
        (sim && !sim_is_unbroken(sim, error))) {
        return false;
    }
    run_view run = sim ? sim_view(sim) : (run_view){0};
    picture_job job = {mesh, sim ? &run : NULL, .shows_machine = !picture->hides_machine};
    return view_direction(picture->view, &job.towards_eye) &&
           file_write(path, put_picture, &job, error);
}

bool kerf_write_image(const kerf_mesh *mesh, const char *path, kerf_error *error)
{
    return kerf_write_picture(mesh, NULL, &(kerf_picture){0}, path, error);
}
