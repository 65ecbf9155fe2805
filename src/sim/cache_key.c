#include "sim/cache.h"
#include "sim/sim.h"

#include <sha2.h>

// Raise this when the jobs whose keys have it would give other contacts.
enum { CONTACTS_REVISION = 3 };

static void add_bytes(void *context, const void *bytes, size_t size)
{
    SHA256Update(context, bytes, size);
}

#define add_numbers(hash, ...)                                                                     \
    add_bytes(hash, (const double[]){__VA_ARGS__}, sizeof((const double[]){__VA_ARGS__}))

// A tool's edge is its whole shape.
static void add_tool(SHA2_CTX *hash, const run_tool *tool)
{
    add_numbers(hash, tool->edge.count, tool->body.radius_mm);
    add_bytes(hash, tool->edge.stretches,
              (size_t)tool->edge.count * sizeof tool->edge.stretches[0]);
}

// Feeds and speeds count only where they change, which ends a group of short moves.
static void add_move(SHA2_CTX *hash, const kerf_sim *sim, size_t index)
{
    const move *next = &sim->program->moves.items[index];
    const move_setting *setting = sim_setting(sim, index);
    unsigned changes =
        index > 0 && (next[-1].setting != next->setting || next[-1].feed_mm_s != next->feed_mm_s);
    unsigned stopped = setting->spindle == 0;
    struct {
        vec3 to_mm;
        uint32_t tool, bits;
    } summary = {next->to_mm, setting->tool,
                 next->flags | (unsigned)next->kind << 16 | changes << 24 | stopped << 25};
    add_bytes(hash, &summary, sizeof summary);
    if (next->kind == KERF_ARC) {
        const move_detail *arc = &sim->program->details.items[next->detail - 1];
        add_numbers(hash, arc->centre_mm.x, arc->centre_mm.y, arc->centre_mm.z, arc->axis.x,
                    arc->axis.y, arc->axis.z, arc->turn_rad);
    }
    for (int k = 1; k <= 2 && sim_follows_poses(sim); k++) {
        pose tool = program_move_pose(sim->program, index, k == 1 ? M_SQRT1_2 : 1);
        add_bytes(hash, &tool, sizeof tool);
    }
    const setup *turn =
        sim->job->setups.count ? setup_starting_at(sim->job, sim->program, index) : NULL;
    if (turn) {
        add_bytes(hash, &turn->transform, sizeof turn->transform);
    }
}

static bool goes_down_a_slope(const kerf_program *program, size_t index)
{
    const move *next = &program->moves.items[index];
    vec3 way_mm = v3_sub(next->to_mm, program_move_start_mm(program, index));
    return way_mm.z < 0 && (next->kind == KERF_ARC ||
                            (next->kind == KERF_LINE && (way_mm.x != 0 || way_mm.y != 0)));
}

cache_key cache_key_of(const kerf_sim *sim)
{
    const kerf_program *program = sim->program;
    SHA2_CTX hash;
    SHA256Init(&hash);
    add_numbers(&hash, sim->resolution_mm, sim->model->takes_tilt,
                sim_follows_poses(sim) ? checks_tolerance_mm(sim) : 0, program->start_mm.x,
                program->start_mm.y, program->start_mm.z, program->start_flags,
                (double)sim->tools.count, (double)program->moves.count);
    solid_spell_out(sim->first_blank, add_bytes, &hash);
    // Old entries hold only for flat end mills on dexels, with no ramp or helix. Others could take
    // a wall's skin for a cut, or have the ends of a contact rounded to a band.
    bool old_entries_hold = !sim->model->takes_tilt;
    for (size_t k = 0; k < sim->tools.count; k++) {
        add_tool(&hash, &sim->tools.items[k]);
        old_entries_hold &= program->tools.items[k].spec.shape == TOOL_FLAT;
    }
    for (size_t index = 0; index < program->moves.count; index++) {
        add_move(&hash, sim, index);
        old_entries_hold &= !goes_down_a_slope(program, index);
    }
    if (!old_entries_hold) {
        add_numbers(&hash, CONTACTS_REVISION);
    }
    cache_key key;
    SHA256End(&hash, key.hex);
    return key;
}
