// Tells the format of a tool library, and unpacks one that is zipped.
#include "import/library.h"

#include "base/text.h"
#include "import/vectric.h"
#include "job/job.h"

#include <string.h>
#include <zip.h>

static const char SQLITE_MARK[] = "SQLite format 3";

static bool read_json(library *into, json_t *root)
{
    if (!root) {
        return false;
    }
    const json_t *tools = json_object_get(root, "tools");
    bool ok = false;
    if (json_is_array(json_object_get(root, "data"))) {
        ok = fusion_read(into, root);
    } else if (json_is_array(tools) || json_object_get(root, "parameter")) {
        ok = freecad_read(into, root);
    } else if (json_is_object(tools)) {
        ok = camotics_read_tools(into, root);
    } else if (json_object_get(json_object_iter_value(json_object_iter(root)), "diameter")) {
        // CAMotics exports a tool table as a project's tools alone.
        json_t *project = json_pack("{sO}", "tools", root);
        ok = project ? camotics_read_tools(into, project) : fail_memory(into->error);
        json_decref(project);
    } else {
        error_set(into->error, KERF_BAD_FILE,
                  "this JSON is no tool library of Fusion, FreeCAD or CAMotics; check that it is "
                  "the right file");
    }
    json_decref(root);
    return ok;
}

static bool read_text_format(library *into, const char *bytes, size_t size)
{
    buffer text;
    if (!text_copy(bytes, size, &text, into->error)) {
        return false;
    }
    const char *start = text.bytes + strspn(text.bytes, " \t\n");
    bool is_sheet =
        path_has_extension(into->name, ".csv") || path_has_extension(into->name, ".tsv");
    bool ok = false;
    if (*start == '{' && !is_sheet) {
        ok = read_json(into, library_parse_json(text.bytes, text.size, into->error));
    } else if (*start == '<') {
        ok = read_json(into, camotics_parse_xml(text.bytes, text.size, into->error));
    } else if (path_has_extension(into->name, ".tbl") ||
               (!is_sheet && (*start | 0x20) == 't' && start[1] >= '0' && start[1] <= '9')) {
        ok = linuxcnc_read_table(into, text.bytes);
    } else {
        ok = csv_read_tools(into, text.bytes);
    }
    free(text.bytes);
    return ok;
}

static bool fail_archive(kerf_error *error, const char *cause)
{
    return fail(error, KERF_BAD_FILE, "cannot unpack this archive (%s); export the library again",
                cause);
}

// The size that an archive states is not trusted: unpacking stops at the limit.
static bool read_member(library *into, zip_file_t *member)
{
    char *bytes = malloc(LIBRARY_LIMIT_BYTES + 1);
    if (!bytes) {
        return fail_memory(into->error);
    }
    zip_int64_t size = zip_fread(member, bytes, LIBRARY_LIMIT_BYTES + 1);
    bool ok = false;
    if (size > LIBRARY_LIMIT_BYTES) {
        error_set(
            into->error, KERF_TOO_LARGE,
            "this archive unpacks to more than the limit of %d MB; export only the tools in use",
            LIBRARY_LIMIT_BYTES >> 20);
    } else if (size < 0 || zip_fread(member, bytes + size, 1) != 0) {
        ok = fail_archive(into->error, zip_file_strerror(member));
    } else {
        ok = read_text_format(into, bytes, (size_t)size);
    }
    free(bytes);
    return ok;
}

static bool read_open_archive(library *into, zip_t *archive)
{
    zip_int64_t index = zip_name_locate(archive, "tools.json", ZIP_FL_NOCASE | ZIP_FL_NODIR);
    if (index < 0) {
        return fail(into->error, KERF_BAD_FILE,
                    "this archive holds no tools.json, so it is no Fusion library; if it is a "
                    "spreadsheet, save it as CSV");
    }
    zip_file_t *member = zip_fopen_index(archive, (zip_uint64_t)index, 0);
    if (!member) {
        return fail_archive(into->error, zip_strerror(archive));
    }
    bool ok = read_member(into, member);
    (void)zip_fclose(member);
    return ok;
}

static bool read_archive(library *into, const char *bytes, size_t size)
{
    zip_error_t fault;
    zip_error_init(&fault);
    zip_source_t *source = zip_source_buffer_create(bytes, size, 0, &fault);
    zip_t *archive = source ? zip_open_from_source(source, ZIP_RDONLY, &fault) : NULL;
    bool ok = archive ? read_open_archive(into, archive)
                      : fail_archive(into->error, zip_error_strerror(&fault));
    if (archive) {
        zip_discard(archive);
    } else {
        zip_source_free(source);
    }
    zip_error_fini(&fault);
    return ok;
}

bool library_parse(kerf_job *job, const char *name, double unit_mm, const char *bytes, size_t size,
                   kerf_error *error)
{
    job_begin_edit(job);
    library read = {.job = job, .name = name, .unit_mm = unit_mm, .error = error};
    bool is_archive = size >= 4 && memcmp(bytes, "PK\3\4", 4) == 0;
    bool is_database =
        size >= sizeof SQLITE_MARK && memcmp(bytes, SQLITE_MARK, sizeof SQLITE_MARK) == 0;
    bool ok = (is_archive    ? read_archive(&read, bytes, size)
               : is_database ? vectric_read(&read, bytes, size, error)
                             : read_text_format(&read, bytes, size)) &&
              library_commit(&read, SOURCE_LIBRARY);
    tool_table_free(&read.tools);
    if (!ok) {
        error_locate(error, name, 0);
    }
    return ok;
}

bool kerf_job_add_tool_library(kerf_job *job, const char *path, kerf_error *error)
{
    double unit_mm =
        path_has_extension(path, ":in") ? MM_PER_INCH : path_has_extension(path, ":mm");
    char *name = strndup(path, strlen(path) - (unit_mm > 0 ? strlen(":in") : 0));
    if (!name) {
        return fail_memory(error);
    }
    buffer file;
    bool ok = file_read(name, LIBRARY_LIMIT_BYTES, &file, error) &&
              library_parse(job, name, unit_mm, file.bytes, file.size, error);
    free(file.bytes);
    free(name);
    return ok;
}
