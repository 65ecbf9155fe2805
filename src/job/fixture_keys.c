// The `fixtures` key. Each is a solid, or a table whose kind is told by one of its keys.
#include "job/job_keys.h"
#include "job/solid_text.h"

#include <kerfsim/solid.h>
#include <string.h>
#include <strings.h>

enum { MOST_FIXTURES = 1000, MOST_PLACES = 100 };

static bool read_solid(const key_context *context, const key_rule *rule, const value *given,
                       void *field)
{
    fixture_plan *plan = field;
    const char *text = key_text(context, rule, given);
    if (text && !plan->name[0]) {
        const char *slash = solid_text_is_file(text) ? strrchr(text, '/') : NULL;
        copy_name(plan->name, sizeof plan->name, slash ? slash + 1 : text);
    }
    solid_free(plan->solid);
    plan->solid = text ? solid_from_text(context, text) : NULL;
    return plan->solid != NULL;
}

static bool read_part(const key_context *context, const key_rule *rule, const value *given,
                      void *field)
{
    const char *text = key_text(context, rule, given);
    return text && offset_code_named(text, field, context->error);
}

static bool add_sides(const key_context *context, const key_rule *rule, const value *given,
                      void *field)
{
    fixture_plan *plan = field;
    const char *at = key_text(context, rule, given);
    char word[16];
    while (at && next_word(&at, word, sizeof word)) {
        if (choice_index(rule->choices, word) < 0) {
            return fail_unknown(context->error, "side", word, rule->choices);
        }
        int side = choice_index(SIDE_NAMES, word);
        plan->at_corners |= side < 0;
        plan->sides |= side < 0 ? 0 : 1U << side;
    }
    return at != NULL;
}

static bool read_clamp_sides(const key_context *context, const key_rule *rule, const value *given,
                             void *field)
{
    fixture_plan *plan = field;
    if (!keys_read_list(context, rule, given, plan, add_sides)) {
        return false;
    }
    if (plan->at_corners && !plan->sides) {
        plan->sides = 1 << SIDE_LEFT | 1 << SIDE_RIGHT;
    }
    return plan->sides || fail_wanting(context, rule, given, "sides, such as \"left right\"");
}

static bool read_end(const key_context *context, const key_rule *rule, const value *given,
                     void *field)
{
    unsigned side = 0;
    bool ok = read_enum(context, rule, given, &side);
    *(unsigned *)field = 1U << side;
    return ok;
}

static bool add_place(const key_context *context, const key_rule *rule, const value *given,
                      void *field)
{
    fixture_plan *plan = field;
    vec3 place_mm = {0};
    if (plan->places_mm.count == MOST_PLACES) {
        return fail(context->error, KERF_TOO_LARGE, "%s has more than %d places; split the list",
                    rule->name, MOST_PLACES);
    }
    return (plan->kind == FIXTURE_SCREWS
                ? read_several(context, rule, given, 2, read_length, place_mm.at)
                : read_length(context, rule, given, &place_mm.x)) &&
           (array_push(&plan->places_mm, place_mm) || fail_memory(context->error));
}

static bool read_places(const key_context *context, const key_rule *rule, const value *given,
                        void *field)
{
    fixture_plan *plan = field;
    if (plan->kind == FIXTURE_SCREWS && (given->kind != VALUE_LIST || given->count == 0)) {
        plan->at_corners = true;
        return (given->text && strcasecmp(given->text, "corners") == 0) ||
               fail_wanting(context, rule, given, "\"corners\", or places as [[x, y], [x, y]]");
    }
    return keys_read_list(context, rule, given, plan, add_place);
}

#define FIELD(name) .offset = offsetof(fixture_plan, name)
#define SIZE(key, name, least)                                                                     \
    {                                                                                              \
        key, read_length, FIELD(name), .low = (least), .high = 5000                                \
    }
#define COMMON_KEYS                                                                                \
    {"name", read_text, FIELD(name), .high = SIZE_OF_FIELD(fixture_plan, name)},                   \
        {"on", read_part, FIELD(part)}, SIZE("may_cut_mm", may_cut_mm, 0),                         \
    {                                                                                              \
        0                                                                                          \
    }

static const key_rule solid_keys[] = {{"solid", read_solid, .offset = 0}, COMMON_KEYS};
static const key_rule vise_keys[] = {SIZE("vise", size_mm, 20),
                                     SIZE("grip_mm", grip_mm, ABOVE_ZERO),
                                     SIZE("jaw_height_mm", height_mm, ABOVE_ZERO),
                                     SIZE("parallels_mm", parallels_mm, 0),
                                     SIZE("shift_mm", shift_mm, -5000),
                                     COMMON_KEYS};
static const key_rule spoilboard_keys[] = {SIZE("spoilboard", size_mm, ABOVE_ZERO), COMMON_KEYS};
static const key_rule clamp_keys[] = {
    {"clamps", read_clamp_sides, .choices = "left, right, front, back, corners"},
    {"count", read_whole, FIELD(count), .low = 1, .high = MOST_PLACES},
    {"at_mm", read_places, POSITION},
    SIZE("grip_mm", grip_mm, ABOVE_ZERO),
    SIZE("width_mm", width_mm, ABOVE_ZERO),
    SIZE("height_mm", height_mm, ABOVE_ZERO),
    COMMON_KEYS};
static const key_rule screw_keys[] = {{"screws", read_places, POSITION},
                                      SIZE("inset_mm", inset_mm, 0),
                                      SIZE("head_mm", size_mm, ABOVE_ZERO),
                                      SIZE("height_mm", height_mm, ABOVE_ZERO),
                                      COMMON_KEYS};
static const key_rule chuck_keys[] = {SIZE("chuck", size_mm, 20),
                                      SIZE("grip_mm", grip_mm, ABOVE_ZERO),
                                      {"side", read_end, FIELD(sides), .choices = SIDE_NAMES},
                                      COMMON_KEYS};
static const key_rule tailstock_keys[] = {
    {"tailstock", read_end, FIELD(sides), .choices = SIDE_NAMES},
    SIZE("diameter_mm", size_mm, ABOVE_ZERO),
    COMMON_KEYS};

// The first key of each names the kind.
static const struct fixture_form {
    const key_rule *keys;
    fixture_plan usual;
} forms[] = {
    {solid_keys, {.kind = FIXTURE_SOLID}},
    {vise_keys, {FIXTURE_VISE, .name = "vise", .parallels_mm = 3.175}},
    {spoilboard_keys, {FIXTURE_SPOILBOARD, .name = "spoilboard"}},
    {clamp_keys,
     {FIXTURE_CLAMPS, .name = "clamp", .grip_mm = 8, .width_mm = 20, .height_mm = 15, .count = 2}},
    {screw_keys, {FIXTURE_SCREWS, .name = "screw", .size_mm = 8, .height_mm = 3, .inset_mm = 10}},
    {chuck_keys, {FIXTURE_CHUCK, .name = "chuck"}},
    {tailstock_keys, {FIXTURE_TAILSTOCK, .name = "tailstock", .size_mm = 40}},
};

static bool read_plan(const key_context *context, const key_rule *rule, const value *given,
                      fixture_plan *plan)
{
    if (given->kind != VALUE_TABLE) {
        return read_solid(context, rule, given, plan);
    }
    const struct fixture_form *form = forms;
    while (!value_member(given, form->keys[0].name)) {
        if (++form == forms + COUNT_OF(forms)) {
            return fail(context->error, KERF_BAD_VALUE,
                        "this fixture does not say what it is; give it one of the keys solid, "
                        "vise, spoilboard, clamps, screws, chuck or tailstock");
        }
    }
    *plan = form->usual;
    if (!keys_read(context, form->keys, given, plan)) {
        return false;
    }
    if (plan->kind == FIXTURE_VISE && plan->height_mm == 0) {
        plan->height_mm = 0.29 * plan->size_mm;
    }
    return plan->grip_mm > 0 || (plan->kind != FIXTURE_VISE && plan->kind != FIXTURE_CHUCK) ||
           fail(context->error, KERF_BAD_VALUE,
                "the %s has no grip_mm; give how much of the stock is between its jaws",
                form->keys[0].name);
}

static bool has_room(const kerf_job *job, kerf_error *error)
{
    return job->fixtures.count < MOST_FIXTURES ||
           fail(error, KERF_TOO_LARGE, "more than %d fixtures; join them in one mesh",
                MOST_FIXTURES);
}

// `field` is the plan's owner.
static bool add_fixture(const key_context *context, const key_rule *rule, const value *given,
                        void *field)
{
    if (!has_room(context->job, context->error)) {
        return false;
    }
    fixture_plan plan = {0};
    bool ok = read_plan(context, rule, given, &plan);
    plan.owner = *(size_t *)field;
    if (!ok || !(array_push(&context->job->fixtures, plan) || fail_memory(context->error))) {
        fixture_plan_free(&plan);
        return false;
    }
    return true;
}

bool kerf_job_add_fixture(kerf_job *job, const char *text, kerf_error *error)
{
    key_context context = job_caller_context(job, error);
    const key_rule rule = {.name = "fixture"};
    size_t owner = EVERY_SETUP;
    if (text[0] != '{') {
        return add_fixture(&context, &rule, &(value){.text = (char *)text}, &owner);
    }
    value typed;
    bool ok =
        value_parse_typed(text, &typed, error) && add_fixture(&context, &rule, &typed, &owner);
    value_free(&typed);
    return ok;
}

bool kerf_job_add_fixture_solid(kerf_job *job, const char *name, const kerf_solid *body,
                                kerf_error *error)
{
    if (!(solid_volume_mm3(body) > 0)) {
        return fail(error, KERF_BAD_VALUE, "the solid is empty, so it cannot be a fixture");
    }
    if (!has_room(job, error) ||
        !(array_reserve(&job->fixtures, job->fixtures.count + 1) || fail_memory(error))) {
        return false;
    }
    job_begin_edit(job);
    fixture_plan *plan = &job->fixtures.items[job->fixtures.count++];
    *plan = (fixture_plan){FIXTURE_SOLID, EVERY_SETUP, .solid = solid_share(body)};
    copy_name(plan->name, sizeof plan->name, name ? name : "solid");
    return true;
}

void job_drop_fixtures(kerf_job *job, bool of_setups)
{
    size_t kept = 0;
    for (size_t k = 0; k < job->fixtures.count; k++) {
        if ((job->fixtures.items[k].owner < EVERY_SETUP) == of_setups) {
            fixture_plan_free(&job->fixtures.items[k]);
        } else {
            job->fixtures.items[kept++] = job->fixtures.items[k];
        }
    }
    job->fixtures.count = kept;
}

bool read_fixtures(const key_context *context, const key_rule *rule, const value *given,
                   void *field)
{
    (void)field;
    size_t owner = TOP_LEVEL;
    job_drop_fixtures(context->job, false);
    return keys_read_list(context, rule, given, &owner, add_fixture);
}

bool read_setup_fixtures(const key_context *context, const key_rule *rule, const value *given,
                         void *field)
{
    setup *own = field;
    own->has_fixtures = true;
    return keys_read_list(context, rule, given, &own->first_program, add_fixture);
}
