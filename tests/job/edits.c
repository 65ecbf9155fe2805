// A resumed simulation goes stale unless every change to its job is counted.
#include "checks.h"
#include "support/meshes.h"

#include <glob.h>
#include <kerfsim/solid.h>
#include <string.h>

JOB_SUITE(job_edits);

// Calls the public function of that name. False if it fails, or is not known here.
static bool call_setter(const char *name, const kerf_solid *body, const kerf_mesh *mesh)
{
#define SETTER(function, ...)                                                                      \
    if (strcmp(name, #function) == 0) {                                                            \
        return function(job, __VA_ARGS__, &error);                                                 \
    }
    static const char TEXT[] = "format = 1\nclearance_mm = 2\n";
    SETTER(kerf_job_load, temp_file("more.toml", TEXT))
    SETTER(kerf_job_parse, "more.toml", TEXT, strlen(TEXT))
    SETTER(kerf_job_set, "material", "mdf")
    SETTER(kerf_job_add_tool, "1=flat,diameter=6")
    SETTER(kerf_job_add_tool_library, temp_file("tool.tbl", "T2 P2 D6\n"))
    SETTER(kerf_job_add_fixture, "box:0,0,0:1,1,1")
    SETTER(kerf_job_add_program, "part.nc")
    SETTER(kerf_job_set_stock, body)
    SETTER(kerf_job_add_fixture_solid, "clamp", body)
    SETTER(kerf_job_set_target, mesh)
    return false;
}

Test(job_edits, every_public_function_that_changes_a_job_is_counted)
{
    kerf_solid *body = kerf_solid_parse("box:0,0,0:1,1,1", &error);
    kerf_mesh *mesh = mesh_of_sphere(1, 4);
    glob_t headers;
    cr_assert_eq(glob(SOURCE_DIR "/include/kerfsim/*.h", 0, NULL, &headers), 0);
    for (size_t k = 0; k < headers.gl_pathc; k++) {
        const char *text = file_contents(headers.gl_pathv[k], NULL);
        for (const char *end = text; (end = strstr(end + 1, "(kerf_job *"));) {
            const char *start = end;
            while (!strchr(" *\n", start[-1])) {
                start--;
            }
            const char *name = test_text("%.*s", (int)(end - start), start);
            // Where the cache is kept changes no result.
            if (strcmp(name, "kerf_job_free") != 0 && strcmp(name, "kerf_job_set_cache") != 0) {
                uint32_t before = job->edits;
                cr_expect(call_setter(name, body, mesh), "give %s a row that works", name);
                cr_expect_gt(job->edits, before, "%s must call job_begin_edit", name);
            }
        }
    }
    cr_expect_geq(job->edits, 10);
    globfree(&headers);
    kerf_mesh_free(mesh);
    kerf_solid_free(body);
}
