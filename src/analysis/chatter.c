// The chatter risk of every sample: b² / (b² + b_lim²), for its depth of cut b and the depth b_lim
// at which regenerative chatter starts. That limit comes from the frequency method (Altintas and
// Budak) or semi-discretisation (Insperger and Stépán), in physics/chatter. It is costly, so cuts
// are sorted into kinds by rounding all but their depth, and each kind is solved once.
#include "analysis/stages.h"

#include <string.h>

#define NO_KIND UINT32_MAX

enum { CHUNK = 1024, CHUNKS_OF_A_BATCH = 32, DIRECTIONS = 4 };

// Only floats, so that two can be compared as bytes.
typedef struct kind_key {
    even_cut cut; // With no depth.
    float tool, signed_rpm, max_risk;
} kind_key;

typedef struct cut_kind {
    kind_key key;
    uint32_t deepest; // A sample.
    float depth_mm, limit_mm;
} cut_kind;

typedef struct chatter_pass {
    const run_view *run;
    const memo *known;
    physics_row *rows;
    ARRAY(cut_kind) kinds;
    uint32_t *slots; // An open hash table of kinds.
    size_t slot_count;
    uint32_t *sample_kinds;
    kind_key *batch;
    size_t first; // The batch's first sample.
} chatter_pass;

even_cut physics_even_cut(const run_view *run, size_t index)
{
    const sample *place = &run->samples[index];
    const physics_scope *scope = sample_scope(run, index);
    even_cut out = even_cut_of(&scope->cut, place, sample_contacts(run, place),
                               run->rows[index].feed_mm_s, scope->rpm);
    // A floor moves along the tool's axis, which leaves the chips of its side as they are.
    const thin_support *support = walls_at(run, index);
    if (support && support->side != THIN_FLOOR && !support->is_sliver) {
        out.wall_rad = atan2f((float)support->direction.y, (float)support->direction.x);
        out.wall_hz = (float)support->natural_freq_hz;
        out.wall_n_mm = (float)support->stiffness_n_mm;
    }
    return out;
}

// Keeps so many bits after the leading one.
static float round_to_bits(float value, int bits)
{
    uint32_t raw = 0;
    memcpy(&raw, &value, sizeof raw);
    raw = (raw + (1U << (22 - bits))) & ~((1U << (23 - bits)) - 1);
    memcpy(&value, &raw, sizeof raw);
    return value;
}

// `value` is not negative.
static float round_to_step(float value, float step)
{
    return (float)(int)(value / step + 0.5F) * step;
}

// A mode vibrates both ways, so its direction counts modulo half a turn.
static float round_direction(float angle_rad, int steps)
{
    return (float)((int)((angle_rad / M_PI + 4) * steps + 0.5) % steps * M_PI / steps);
}

// Guessed modes get coarser steps. The depth is scaled so that depth times arc stays the same.
static even_cut rounded(const machine *frame, even_cut cut)
{
    bool fine = modes_are_measured(frame) && cut.wall_hz == 0;
    int bits = fine ? 4 : 2;
    int directions = fine ? 36 : 12;
    float exact_rad = cut.to_rad - cut.from_rad;
    float arc_rad = (float)M_PI * round_to_bits(exact_rad / (float)M_PI, bits);
    float free_rad = (float)M_PI - exact_rad;
    float from_share = round_to_step(cut.from_rad / (free_rad + 1e-3F), fine ? 0.0625F : 0.25F);
    even_cut out = {.depth_mm = cut.depth_mm * exact_rad / arc_rad,
                    .from_rad = from_share * ((float)M_PI - arc_rad),
                    .radius_mm = round_to_bits(cut.radius_mm, bits - 1),
                    .sine = round_to_bits(cut.sine, bits - 2),
                    .tooth_feed_mm = round_to_bits(cut.tooth_feed_mm, bits - 2)};
    out.to_rad = out.from_rad + arc_rad;
    if (modes_have_direction(frame)) {
        out.heading_rad = round_direction(cut.heading_rad, directions);
    }
    if (cut.wall_hz > 0) {
        out.wall_rad =
            out.heading_rad + round_direction(cut.wall_rad - cut.heading_rad, directions);
        out.wall_hz = round_to_bits(cut.wall_hz, 3);
        out.wall_n_mm = round_to_bits(cut.wall_n_mm, 1);
    }
    return out;
}

static void make_keys(void *context, size_t first, size_t end, int worker)
{
    (void)worker;
    const chatter_pass *pass = context;
    const run_view *run = pass->run;
    for (size_t i = first; i < end; i++) {
        size_t index = pass->first + i;
        const physics_scope *scope = sample_scope(run, index);
        even_cut cut = sample_is_loaded(run, index) ? physics_even_cut(run, index) : (even_cut){0};
        pass->batch[i] = (kind_key){cut.depth_mm > 0 ? rounded(scope->cut.frame, cut) : cut,
                                    (float)run->program->settings.items[scope->setting].tool,
                                    (float)(scope->cut.reversed ? -scope->rpm : scope->rpm),
                                    (float)scope->limits.of[CHECK_CHATTER]};
    }
}

static uint32_t *slot_of(const chatter_pass *pass, const kind_key *key)
{
    uint32_t words[sizeof *key / sizeof(uint32_t)];
    memcpy(words, key, sizeof words);
    uint64_t hash = 0;
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        hash = (hash ^ hash >> 29 ^ words[i]) * 0x9E3779B97F4A7C15U;
    }
    for (size_t at = hash >> 32;; at++) {
        uint32_t *slot = &pass->slots[at & (pass->slot_count - 1)];
        if (*slot == NO_KIND ||
            memcmp((const char *)&pass->kinds.items[*slot].key, words, sizeof words) == 0) {
            return slot;
        }
    }
}

static bool make_room(chatter_pass *pass)
{
    if (2 * pass->kinds.count < pass->slot_count) {
        return true;
    }
    free(pass->slots);
    pass->slot_count = pass->slot_count > 0 ? 4 * pass->slot_count : 1024;
    pass->slots = malloc(pass->slot_count * sizeof *pass->slots);
    if (!pass->slots || !array_reserve(&pass->kinds, pass->slot_count / 2)) {
        return false;
    }
    memset(pass->slots, 0xff, pass->slot_count * sizeof *pass->slots);
    for (uint32_t i = 0; i < pass->kinds.count; i++) {
        *slot_of(pass, &pass->kinds.items[i].key) = i;
    }
    return true;
}

// Until its kind is solved, a sample's risk holds its depth.
static bool sort_sample(chatter_pass *pass, size_t index, kind_key key)
{
    float depth_mm = key.cut.depth_mm;
    key.cut.depth_mm = 0;
    pass->rows[index].reading.chatter_risk = depth_mm;
    pass->sample_kinds[index] = NO_KIND;
    if (depth_mm == 0 || !make_room(pass)) {
        return depth_mm == 0;
    }
    uint32_t *slot = slot_of(pass, &key);
    if (*slot == NO_KIND) {
        *slot = (uint32_t)pass->kinds.count++;
        pass->kinds.items[*slot] = (cut_kind){.key = key};
    }
    cut_kind *kind = &pass->kinds.items[*slot];
    if (depth_mm > kind->depth_mm) {
        kind->depth_mm = depth_mm;
        kind->deepest = (uint32_t)index;
    }
    pass->sample_kinds[index] = *slot;
    return true;
}

static bool sort_samples(chatter_pass *pass)
{
    size_t count = pass->run->row_count;
    size_t most = (size_t)CHUNK * CHUNKS_OF_A_BATCH;
    pass->sample_kinds = calloc(count + 1, sizeof *pass->sample_kinds);
    pass->batch = calloc((count < most ? count : most) + 1, sizeof *pass->batch);
    bool ok = pass->sample_kinds && pass->batch;
    for (pass->first = 0; ok && pass->first < count; pass->first += most) {
        size_t size = count - pass->first < most ? count - pass->first : most;
        pool_run_ranges(pass->run->threads, size, CHUNK, make_keys, pass);
        for (size_t i = 0; ok && i < size; i++) {
            ok = sort_sample(pass, pass->first + i, pass->batch[i]);
        }
    }
    return ok;
}

// A tool of unknown length is made as long as its run needs.
static uint64_t hash_of_kind(const run_view *run, const cut_kind *kind)
{
    const cutter *tool = sample_scope(run, kind->deepest)->cut.tool;
    const double sizes_mm[] = {kind->depth_mm, tool->diameter_mm, tool->flute_length_mm,
                               tool->stickout_mm};
    return memo_hash(memo_hash('c', &kind->key, sizeof kind->key), sizes_mm, sizeof sizes_mm);
}

static void solve_kind(void *context, size_t index, size_t end, int worker)
{
    (void)worker;
    (void)end;
    const chatter_pass *pass = context;
    cut_kind *kind = &pass->kinds.items[index];
    if (memo_find(pass->known, hash_of_kind(pass->run, kind), &kind->limit_mm, sizeof(float))) {
        return;
    }
    const physics_scope *scope = sample_scope(pass->run, kind->deepest);
    even_cut deepest = kind->key.cut;
    deepest.depth_mm = kind->depth_mm;
    kind->limit_mm = (float)chatter_limit_mm(&scope->cut, &deepest, scope->rpm, kind->key.max_risk);
}

bool find_chatter(const run_view *run, memo *known, physics_row *rows, remarks *told,
                  kerf_error *error)
{
    chatter_pass pass = {.run = run, .known = known, .rows = rows};
    bool ok = (sort_samples(&pass) &&
               (pass.kinds.count == 0 || modes_list_assumptions(&run->job->machine, told))) ||
              fail_memory(error);
    ok = ok && run_in_parallel(run, "chatter", pass.kinds.count, 1, solve_kind, &pass, error);
    for (size_t i = 0; ok && known && i < pass.kinds.count; i++) {
        const cut_kind *kind = &pass.kinds.items[i];
        ok = memo_keep(known, hash_of_kind(run, kind), &kind->limit_mm, sizeof(float)) ||
             fail_memory(error);
    }
    for (size_t i = 0; ok && pass.kinds.count > 0 && i < run->row_count; i++) {
        float *risk = &rows[i].reading.chatter_risk;
        if (pass.sample_kinds[i] != NO_KIND) {
            *risk = (float)chatter_risk(*risk, pass.kinds.items[pass.sample_kinds[i]].limit_mm);
        }
    }
    array_free(&pass.kinds);
    free(pass.slots);
    free(pass.sample_kinds);
    free(pass.batch);
    return ok;
}

// A new speed must be stable in every feed direction, so it is tried on the worst cut and on the
// heaviest in each of four directions.
kerf_finding *chatter_report_run(const run_view *run, const breach *broken, uint32_t first,
                                 uint32_t last, uint32_t worst, remarks *told)
{
    const physics_row *rows = run->rows;
    const physics_scope *scope = sample_scope(run, worst);
    uint32_t heaviest[DIRECTIONS] = {0};
    float heaviest_n[DIRECTIONS] = {0};
    for (uint32_t i = first; modes_are_measured(scope->cut.frame) && i <= last; i++) {
        const float *heading = run->samples[i].heading;
        int way =
            (int)((atan2f(heading[1], heading[0]) / M_PI + 2) * DIRECTIONS + 0.5) % DIRECTIONS;
        if (rows[i].reading.chatter_risk > 0 && sample_scope(run, i)->rpm == scope->rpm &&
            rows[i].reading.load.tangential_n > heaviest_n[way]) {
            heaviest_n[way] = rows[i].reading.load.tangential_n;
            heaviest[way] = i;
        }
    }
    even_cut cuts[1 + DIRECTIONS] = {physics_even_cut(run, worst)};
    size_t count = 1;
    for (int way = 0; way < DIRECTIONS; way++) {
        if (heaviest_n[way] > 0) {
            cuts[count++] = physics_even_cut(run, heaviest[way]);
        }
    }
    return chatter_report(broken, &scope->limits, cuts, count,
                          run_file(run, run->samples[first].move), told);
}
