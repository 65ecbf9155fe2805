// Finds thin walls and floors in three steps of rising cost. Every sample gets a rough estimate
// from the finished stock. Along each run of samples that found something thin, a few (the
// stations) are screened by plate formulas on the stock as it was then. The most flexible stations
// are solved by finite elements, and the samples between stations are interpolated. With the
// movement u under 1 N at a modulus of 1 MPa, the stiffness is k = E / u and the natural frequency
// sqrt(k / m) / 2 pi.
#include "analysis/walls/walls.h"
#include "analysis/walls/feature.h"
#include "base/search.h"

#include <stdatomic.h>

// Stiffer than this, a feature is ignored.
static const double RIGID_N_MM = 50000;

// A model is worth its time only for a slender feature that an ordinary chip could move by a good
// share of the limit. All of a setup's models together may take this many multiplications.
static const double SLENDER = 4, ORDINARY_CHIP_MM = 0.05, RISKY_SHARE = 0.25, MOST_COST = 6e8;
static const double MOST_COST_OF_ONE = 2e9;

// Stations stand this share of the feature's height apart, and half as far near a run's ends. Where
// that gives many, they are spread up to four times as wide.
static const double STATION_SPACING = 0.75;

// In metal, a wall under both of these sizes is a sliver, as is a floor under the last. In other
// materials the lengths are twice as much.
static const double SLIVER_MM = 0.5, SLIVER_MM3 = 25, FILM_MM = 0.1;

enum { MOST_MODELS = 24, BUILT_AT_ONCE = 4, MANY_STATIONS = 200, CHUNK_SAMPLES = 256 };

typedef struct candidate {
    uint32_t sample;
    int side;
    feature found; // The estimate, and then the screen or the model if it is a station.
    double finished_thickness_mm, screened_movement_mm;
    double risk; // The screen's worst movement over the limit; 0 if no model is wanted.
    bool starts_run, is_station, solved;
} candidate;

typedef struct solution {
    elastic_outcome outcome;
    elastic_response response;
} solution;

typedef struct planned_model {
    elastic_model *model;
    uint64_t hash;
    double cost;
    const struct planned_model *same_as; // Itself if it is to be solved; NULL if it is over budget.
    solution solved;
} planned_model;

typedef struct wall_search {
    const run_view *run;
    memo *known;
    size_t first_sample, sample_count;
    double poisson, softest_mpa;
    int8_t *sides; // For each sample, the side that may be thin plus 1, or 0.
    ARRAY(candidate) candidates;
    ARRAY(candidate *) stations;
    planned_model models[MOST_MODELS]; // For the first stations, once those are sorted.
    size_t planned_count;              // Those of them that have had their share of the budget.
    double spent;
    atomic_bool failed;
} wall_search;

static const sample *sample_of(const wall_search *all, const candidate *place)
{
    return &all->run->samples[place->sample];
}

static double risk_of(const wall_search *all, const feature *found, const wall_load *load)
{
    const material *workpiece = &all->run->job->material;
    double limit_mm = work_deflection_limit_mm(workpiece, all->run->limits);
    double edge_mm = load->on_floor ? 1 : load->high_mm - load->low_mm;
    double force_n =
        workpiece->Kt_n_mm2 * pow(ORDINARY_CHIP_MM, 1 - workpiece->mc) * greater(edge_mm, 1);
    double risk =
        force_n * found->response.movement_mm * found->end_factor / all->softest_mpa / limit_mm;
    return found->height_mm >= SLENDER * found->thickness_mm && risk > RISKY_SHARE ? risk : 0;
}

static void estimate_range(void *context, size_t first, size_t end, int worker)
{
    (void)worker;
    wall_search *all = context;
    double floorless_z_mm = feature_floorless_z_mm(all->run);
    for (size_t k = first; k < end; k++) {
        const sample *place = &all->run->samples[all->first_sample + k];
        // A post can move ten times as far as the long wall that the estimate takes it for.
        double most_mm = all->softest_mpa / (10 * RIGID_N_MM);
        for (int side = 0; side < THIN_FLOOR + (place->at_mm[2] <= floorless_z_mm); side++) {
            wall_load load;
            if (feature_load(all->run, place, side, &load)) {
                feature seen = feature_estimate(all->run, &load);
                // Most floors bend a little, and rebuilding one is costly.
                bool matters = !load.on_floor || risk_of(all, &seen, &load) > 0;
                double movement_mm = matters ? seen.response.movement_mm : 0;
                all->sides[k] = (int8_t)(movement_mm > most_mm ? side + 1 : all->sides[k]);
                most_mm = greater(most_mm, movement_mm);
            }
        }
    }
}

static bool continues_run(const wall_search *all, const candidate *last, const candidate *next)
{
    const sample *a = sample_of(all, last);
    const sample *b = sample_of(all, next);
    double ratio = next->found.response.movement_mm / last->found.response.movement_mm;
    double rise_mm = v3_dot(v3_sub(v3_from(b->at_mm), v3_from(a->at_mm)), sample_axis(a));
    return next->sample == last->sample + 1 && next->side == last->side && fabs(rise_mm) < 0.3 &&
           b->distance_mm - a->distance_mm < a->length_mm + b->length_mm && ratio > 0.25 &&
           ratio < 4;
}

static bool list_candidates(wall_search *all)
{
    for (size_t k = 0; k < all->sample_count; k++) {
        candidate next = {.sample = (uint32_t)(all->first_sample + k), .side = all->sides[k] - 1};
        wall_load load;
        if (next.side >= 0 && feature_load(all->run, sample_of(all, &next), next.side, &load)) {
            next.found = feature_estimate(all->run, &load);
            next.finished_thickness_mm = next.found.thickness_mm;
            next.starts_run =
                all->candidates.count == 0 ||
                !continues_run(all, &all->candidates.items[all->candidates.count - 1], &next);
            if (!array_push(&all->candidates, next)) {
                return false;
            }
        }
    }
    return true;
}

static size_t run_end(const wall_search *all, size_t first)
{
    size_t end = first + 1;
    while (end < all->candidates.count && !all->candidates.items[end].starts_run) {
        end++;
    }
    return end;
}

static bool choose_stations(wall_search *all, double spacing)
{
    all->stations.count = 0;
    candidate *places = all->candidates.items;
    for (size_t first = 0, end = 0; first < all->candidates.count; first = end) {
        end = run_end(all, first);
        double start_mm = sample_of(all, &places[first])->distance_mm;
        double end_mm = sample_of(all, &places[end - 1])->distance_mm;
        double last_mm = -INFINITY;
        for (size_t k = first; k < end; k++) {
            double at_mm = sample_of(all, &places[k])->distance_mm;
            double spacing_mm =
                spacing * places[k].found.height_mm / (places[k].side == THIN_FLOOR ? 4 : 1);
            spacing_mm /= lesser(at_mm - start_mm, end_mm - at_mm) < spacing_mm ? 2 : 1;
            places[k].is_station = at_mm - last_mm >= spacing_mm || k + 1 == end;
            last_mm = places[k].is_station ? at_mm : last_mm;
            if (places[k].is_station && !array_push(&all->stations, &places[k])) {
                return false;
            }
        }
    }
    return true;
}

static stock_replay *replay_at(wall_search *all, const candidate *place, wall_load *load)
{
    const sample *moment = sample_of(all, place);
    feature_load(all->run, moment, place->side, load);
    return replay_new(&load->sight,
                      stock_segment_of(all->run->stock, moment->move, moment->fraction),
                      v3_from(moment->at_mm));
}

static void screen_station(void *context, size_t index, int worker)
{
    (void)worker;
    wall_search *all = context;
    candidate *place = all->stations.items[index];
    wall_load load;
    stock_replay *replay = replay_at(all, place, &load);
    if (replay) {
        place->found = feature_screen(replay, &load, &place->found, all->poisson);
        place->screened_movement_mm = place->found.response.movement_mm;
        place->risk = risk_of(all, &place->found, &load);
    }
    if (!replay_free(replay)) {
        all->failed = true;
    }
}

// Whether a station is so like one that is to be solved that their models may be equal.
static bool may_share_a_model(const wall_search *all, const feature *found)
{
    for (size_t k = 0; k < all->planned_count; k++) {
        const feature *other = &all->stations.items[k]->found;
        if (all->models[k].same_as && fabs(found->height_mm - other->height_mm) < 0.02 &&
            fabs(found->thickness_mm - other->thickness_mm) < 0.05 * other->thickness_mm) {
            return true;
        }
    }
    return false;
}

// One of the next few. It is given up as soon as it is past what is left of the budget.
static void build_model(void *context, size_t index, int worker)
{
    (void)worker;
    wall_search *all = context;
    index += all->planned_count;
    planned_model *plan = &all->models[index];
    const feature *found = &all->stations.items[index]->found;
    double most_cost =
        all->spent == 0 || may_share_a_model(all, found) ? 0 : greater(MOST_COST - all->spent, 1);
    wall_load load;
    stock_replay *replay = replay_at(all, all->stations.items[index], &load);
    plan->model = replay ? feature_model(replay, &load, found, all->poisson, most_cost) : NULL;
    plan->hash = plan->model ? elastic_model_hash(plan->model) : 0;
    plan->cost = plan->model ? elastic_cost(plan->model) : INFINITY;
    if (!replay_free(replay) || plan->cost == INFINITY) {
        all->failed = true;
    }
}

// Equal models are solved once. The first may take more than the whole budget.
static void share_budget(wall_search *all, size_t count)
{
    planned_model *first = all->models + all->planned_count;
    all->planned_count += count;
    for (planned_model *plan = first; plan < first + count && !all->failed; plan++) {
        for (const planned_model *earlier = all->models; earlier < plan; earlier++) {
            plan->same_as = earlier->hash == plan->hash ? earlier->same_as : plan->same_as;
        }
        if (!plan->same_as &&
            all->spent + plan->cost <= (all->spent == 0 ? MOST_COST_OF_ONE : MOST_COST)) {
            all->spent += plan->cost;
            plan->same_as = plan;
        }
    }
}

static void keep_solved(wall_search *all, const planned_model *plan)
{
    if (plan->same_as == plan && !all->failed) {
        all->failed = !memo_keep(all->known, plan->hash, &plan->solved, sizeof plan->solved);
    }
}

static void solve_model(wall_search *all, planned_model *plan, pool *threads)
{
    solution *solved = &plan->solved;
    if (plan->same_as == plan && !memo_find(all->known, plan->hash, solved, sizeof *solved)) {
        solved->outcome = elastic_solve(plan->model, threads, &solved->response);
    }
    if (solved->outcome == ELASTIC_NO_MEMORY) {
        all->failed = true;
    }
    elastic_model_free(plan->model);
}

// A model that is a large part of the work gets all the threads. The others get one each.
static bool is_large(const wall_search *all, const planned_model *plan)
{
    return plan->cost * pool_size(all->run->threads) > all->spent;
}

static void solve_small_model(void *context, size_t index, int worker)
{
    (void)worker;
    wall_search *all = context;
    if (!is_large(all, &all->models[index])) {
        solve_model(all, &all->models[index], NULL);
    }
}

static int riskiest_first(const void *left, const void *right)
{
    const candidate *a = *(candidate *const *)left;
    const candidate *b = *(candidate *const *)right;
    double difference = b->risk - a->risk;
    return difference != 0 ? (difference > 0) - (difference < 0) : (a > b) - (a < b);
}

// A station past the budget takes the model's correction from the nearest one that has it.
static void borrow_corrections(const wall_search *all, size_t solved_count)
{
    for (size_t k = 0; k < all->stations.count; k++) {
        candidate *place = all->stations.items[k];
        double nearest_mm = 2 * place->found.height_mm;
        for (size_t s = 0; s < solved_count && !place->solved; s++) {
            const candidate *model = all->stations.items[s];
            double gap_mm = v3_distance(v3_from(sample_of(all, model)->at_mm),
                                        v3_from(sample_of(all, place)->at_mm));
            if (model->solved && (model->side == THIN_FLOOR) == (place->side == THIN_FLOOR) &&
                gap_mm < nearest_mm) {
                nearest_mm = gap_mm;
                place->found.response.movement_mm = place->screened_movement_mm *
                                                    model->found.response.movement_mm /
                                                    model->screened_movement_mm;
            }
        }
    }
}

static void solve_stations(wall_search *all)
{
    array_sort(&all->stations, riskiest_first);
    size_t count = 0;
    while (count < all->stations.count && count < MOST_MODELS &&
           all->stations.items[count]->risk > 0) {
        count++;
    }
    while (all->planned_count < count) {
        size_t next = count - all->planned_count;
        next = next < BUILT_AT_ONCE ? next : BUILT_AT_ONCE;
        pool_run(all->run->threads, next, build_model, all);
        share_budget(all, next);
    }
    for (size_t k = 0; k < count; k++) {
        if (is_large(all, &all->models[k])) {
            solve_model(all, &all->models[k], all->run->threads);
        }
    }
    pool_run(all->run->threads, count, solve_small_model, all);
    for (size_t k = 0; k < count; k++) {
        candidate *place = all->stations.items[k];
        keep_solved(all, &all->models[k]);
        const planned_model *result = all->models[k].same_as;
        // A wall too thin for the model's columns falls apart in it, and keeps its formula.
        place->solved = result && result->solved.outcome == ELASTIC_SOLVED &&
                        result->solved.response.movement_mm <
                            10 * place->found.end_factor * place->screened_movement_mm;
        if (place->solved) {
            place->found.response = result->solved.response;
        }
    }
    borrow_corrections(all, count);
}

// A scrap of stock that is left between two cuts, or the last film under a cut that goes through.
static bool is_sliver(const wall_search *all, const candidate *place, double length_mm)
{
    double scale = material_is_metal(&all->run->job->material) ? 1 : 2;
    if (place->side == THIN_FLOOR) {
        return place->finished_thickness_mm < FILM_MM * scale;
    }
    return place->finished_thickness_mm < SLIVER_MM * scale &&
           place->finished_thickness_mm * place->found.height_mm * length_mm <
               SLIVER_MM3 * scale * scale * scale;
}

static bool add_support(const wall_search *all, const candidate *place, const candidate *before,
                        const candidate *after, double run_mm, thin_support_list *out)
{
    double from_mm = sample_of(all, before)->distance_mm;
    double length_mm = sample_of(all, after)->distance_mm - from_mm;
    double share = length_mm > 0 ? (sample_of(all, place)->distance_mm - from_mm) / length_mm : 0;
    const elastic_response *a = &before->found.response;
    const elastic_response *b = &after->found.response;
    const candidate *nearer =
        b->movement_mm == 0 || (share < 0.5 && a->movement_mm > 0) ? before : after;
    const feature *found = &nearer->found;
    wall_load load;
    feature_load(all->run, sample_of(all, place), place->side, &load);
    vec3 across = load.on_floor ? v3(-load.along.y, load.along.x, 0) : load.outward;
    vec3 axis = found->response.stress_axis;
    axis = v3_add(v3_add(v3_scale(load.along, axis.x), v3_scale(across, axis.y)), v3(0, 0, axis.z));
    axis = basis_out_of(&load.sight.frame, axis);
    const material *workpiece = &all->run->job->material;
    double stiffness_n_mm = material_modulus_mpa(workpiece, all->run->job->grain, axis) /
                            (a->movement_mm + share * (b->movement_mm - a->movement_mm));
    if (!(stiffness_n_mm < RIGID_N_MM)) {
        return true;
    }
    double mass_t = workpiece->density_kg_m3 * 1e-12 * found->response.moving_mm3;
    vec3 behind_mm =
        v3_add(load.at_mm, v3_scale(load.outward, load.on_floor ? 0 : found->thickness_mm));
    double height_mm = load.on_floor ? 0 : found->height_mm;
    vec3 middle_mm = sight_on_part_mm(&load.sight, behind_mm, found->root_mm + height_mm / 2);
    vec3 top_mm = sight_on_part_mm(&load.sight, behind_mm, found->root_mm + height_mm);
    thin_support support = {
        .sample = place->sample,
        .side = place->side,
        .direction = load.outward,
        .stiffness_n_mm = stiffness_n_mm,
        .natural_freq_hz = mass_t > 0 ? sqrt(stiffness_n_mm / mass_t) / (2 * M_PI) : 0,
        .stress_mpa_n = a->stress_mpa + share * (b->stress_mpa - a->stress_mpa),
        .strength_mpa = material_strength_mpa(workpiece, all->run->job->grain, axis),
        .thickness_mm = found->thickness_mm,
        .height_mm = found->height_mm,
        .root_is_thin = found->root_is_thin,
        .is_sliver = is_sliver(all, place, run_mm),
        .solved = nearer->solved,
        .region = {v3_min(middle_mm, top_mm), v3_max(middle_mm, top_mm)},
    };
    assert(out->count == 0 || out->items[out->count - 1].sample < support.sample);
    return array_push(out, support);
}

static bool add_supports(const wall_search *all, thin_support_list *out)
{
    const candidate *before = NULL;
    const candidate *after = NULL;
    double run_mm = 0;
    for (const candidate *place = all->candidates.items;
         place < all->candidates.items + all->candidates.count; place++) {
        if (place->starts_run) {
            size_t end = run_end(all, (size_t)(place - all->candidates.items));
            const sample *last = sample_of(all, &all->candidates.items[end - 1]);
            run_mm = last->distance_mm + last->length_mm - sample_of(all, place)->distance_mm;
        }
        if (place->is_station || !before) {
            before = after = place;
        }
        while (after < place || !after->is_station) {
            after++;
        }
        if (!add_support(all, place, before, after, run_mm, out)) {
            return false;
        }
    }
    return true;
}

bool walls_find(const run_view *run, size_t first_sample, memo *known, thin_support_list *out,
                kerf_error *error)
{
    const material *workpiece = &run->job->material;
    wall_search all = {
        .run = run,
        .known = known,
        .first_sample = first_sample,
        .sample_count = run->sample_count - first_sample,
        .poisson = workpiece->poissons_ratio > 0 ? lesser(workpiece->poissons_ratio, 0.45) : 0.3,
        .softest_mpa = run->job->physics && run->job->physics_layers
                           ? material_modulus_mpa(workpiece, v3(0, 0, 0), v3(0, 0, 0))
                           : 0,
    };
    if (all.softest_mpa <= 0) {
        return true;
    }
    all.sides = calloc(all.sample_count + 1, 1);
    if (all.sides) {
        pool_run_ranges(run->threads, all.sample_count, CHUNK_SAMPLES, estimate_range, &all);
    }
    bool ok = all.sides && list_candidates(&all) && choose_stations(&all, STATION_SPACING);
    if (ok && all.stations.count > MANY_STATIONS) {
        ok = choose_stations(&all, STATION_SPACING *
                                       lesser((double)all.stations.count / MANY_STATIONS, 4));
    }
    if (ok && all.stations.count > 0) {
        pool_run(run->threads, all.stations.count, screen_station, &all);
        solve_stations(&all);
        ok = !all.failed && add_supports(&all, out);
    }
    free(all.sides);
    array_free(&all.candidates);
    array_free(&all.stations);
    return ok || fail_memory(error);
}

const thin_support *walls_at(const run_view *run, size_t sample_index)
{
    size_t low = 0;
    LOWER_BOUND(low, run->thin_count, run->thin[middle].sample < sample_index);
    return low < run->thin_count && run->thin[low].sample == sample_index ? &run->thin[low] : NULL;
}
