// Finds thin walls and floors in three steps of rising cost. Every sample gets a rough estimate
// from the finished stock. Along each run of samples that found something thin, a few (the
// stations) are screened by plate formulas on the stock as it was then. The most flexible stations
// are solved by finite elements, and the samples between stations are interpolated. With the
// movement u under 1 N at a modulus of 1 MPa, the stiffness is k = E / u and the natural frequency
// sqrt(k / m) / 2 pi.
#include "analysis/walls/walls.h"
#include "analysis/walls/stations.h"
#include "base/search.h"

// Stiffer than this, a feature is ignored.
static const double RIGID_N_MM = 50000;

// A model is worth its time only for a slender feature that an ordinary chip could move by a good
// share of the limit.
static const double SLENDER = 4, ORDINARY_CHIP_MM = 0.05, RISKY_SHARE = 0.25;

// Stations stand this share of the feature's height apart, and half as far near a run's ends. Where
// that gives many, they are spread up to four times as wide.
static const double STATION_SPACING = 0.75;

// In metal, a wall under both of these sizes is a sliver, as is a floor under the last. In other
// materials the lengths are twice as much.
static const double SLIVER_MM = 0.5, SLIVER_MM3 = 25, FILM_MM = 0.1;

enum { MANY_STATIONS = 200, CHUNK_SAMPLES = 256 };

static double risk_of(const wall_search *all, const feature *found, const wall_load *load)
{
    const material *workpiece = &all->run->job->material;
    double limit_mm = work_deflection_limit_mm(workpiece, all->run->limits);
    double edge_mm = load->on_floor ? 1 : load->high_mm - load->low_mm;
    double force_n =
        workpiece->Kt_n_mm2 * pow(ORDINARY_CHIP_MM, 1 - workpiece->mc) * greater(edge_mm, 1);
    force_n *= found->doubt;
    double risk = force_n * found->response.movement_mm / all->softest_mpa / limit_mm;
    // Near its root a wall moves little, but may be the first to break. So may a low post.
    double safe_mpa = material_strength_mpa(workpiece, v3(0, 0, 0), v3(0, 0, 0)) /
                      least_safety_factor(all->run->limits);
    double stress_risk = safe_mpa > 0 ? force_n * found->end_stress_mpa / safe_mpa : 0;
    bool is_at_risk = risk > RISKY_SHARE || (found->is_post && stress_risk > 1);
    return is_at_risk && found->height_mm >= SLENDER * found->thickness_mm
               ? greater(risk, stress_risk)
               : 0;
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

// Another run finds the same at a station if it has cut the same up to there, and presses in the
// same way. The stations are still in the order of the cut.
static void hash_origins(wall_search *all)
{
    const run_view *run = all->run;
    if (!all->known || run->follows_poses || run->blank != run->first_blank) {
        return;
    }
    box3 bounds = solid_bounds(run->blank);
    uint64_t cuts = memo_hash('w', &bounds, sizeof bounds);
    for (size_t k = 0, done = 0; k < all->stations.count; k++) {
        candidate *place = all->stations.items[k];
        const sample *moment = sample_of(all, place);
        for (size_t last = stock_segment_of(run->stock, moment->move, moment->fraction);
             done <= last; done++) {
            const segment *made = stock_segment(run->stock, done);
            const vec3 ends_mm[] = {made->from_mm, made->to_mm};
            cuts = memo_hash(cuts + made->tool, ends_mm, sizeof ends_mm);
        }
        wall_load load;
        feature_load(run, moment, place->side, &load);
        place->origin = feature_hash(memo_hash(cuts, moment->at_mm, sizeof moment->at_mm), &load,
                                     &place->found);
    }
}

static void screen_station(void *context, size_t index, int worker)
{
    (void)worker;
    wall_search *all = context;
    candidate *place = all->stations.items[index];
    wall_load load;
    stock_replay *replay = replay_at(all, place, &load);
    if (replay && !memo_find(all->known, place->origin, &place->found, sizeof place->found)) {
        place->found = feature_screen(replay, &load, &place->found, all->poisson);
    }
    if (!replay_free(replay)) {
        all->failed = true;
        return;
    }
    place->screened = place->found.response;
    // A floor is pressed hardest in a plunge, where the whole end of the tool cuts.
    bool plunges = load.on_floor && sample_of(all, place)->heading[2] < -M_SQRT1_2;
    place->risk = risk_of(all, &place->found, &load) * (plunges ? greater(load.flat_mm, 1) : 1);
}

static void screen_stations(wall_search *all)
{
    hash_origins(all);
    pool_run(all->run->threads, all->stations.count, screen_station, all);
    for (size_t k = 0; k < all->stations.count; k++) {
        const candidate *place = all->stations.items[k];
        if (place->origin) {
            keep_for_others(all, place->origin, &place->found, sizeof place->found);
        }
    }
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
        screen_stations(&all);
        stations_solve(&all);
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
