// Shares a budget of arithmetic among the finite-element models of the riskiest stations.
#include "analysis/walls/stations.h"

// All of a setup's models together may take this many multiplications.
static const double MOST_COST = 3e8, MOST_COST_OF_ONE = 1e9;

enum { MOST_MODELS = 24, BUILT_AT_ONCE = 4, MOST_COMPARED = 100 };

typedef struct solution {
    elastic_outcome outcome;
    elastic_response response;
} solution;

typedef struct model_outline {
    uint64_t hash;
    double cost;
} model_outline;

typedef struct planned_model {
    elastic_model *model; // NULL if its outline was known.
    double most_cost;
    model_outline outline;
    const struct planned_model *same_as; // Itself if it is to be solved; NULL if it is over budget.
    solution solved;
} planned_model;

typedef struct model_plans {
    wall_search *all;
    planned_model models[MOST_MODELS]; // For the first stations, once those are sorted.
    size_t planned_count;              // Those of them that have had their share of the budget.
    double spent;
} model_plans;

// Whether a station is so like one that is to be solved that their models may be equal.
static bool may_share_a_model(const model_plans *plans, const feature *found)
{
    for (size_t k = 0; k < plans->planned_count; k++) {
        const feature *other = &plans->all->stations.items[k]->found;
        if (plans->models[k].same_as && fabs(found->height_mm - other->height_mm) < 0.02 &&
            fabs(found->thickness_mm - other->thickness_mm) < 0.05 * other->thickness_mm) {
            return true;
        }
    }
    return false;
}

static void build_model(model_plans *plans, size_t index)
{
    planned_model *plan = &plans->models[index];
    const candidate *place = plans->all->stations.items[index];
    wall_load load;
    stock_replay *replay = replay_at(plans->all, place, &load);
    plan->model =
        replay ? feature_model(replay, &load, &place->found, plans->all->poisson, plan->most_cost)
               : NULL;
    if (!replay_free(replay) || !plan->model) {
        plans->all->failed = true;
    }
}

static uint64_t origin_of_model(const model_plans *plans, size_t index)
{
    return memo_hash(plans->all->stations.items[index]->origin, &plans->models[index].most_cost,
                     sizeof(double));
}

// One of the next few. It is given up as soon as it is past what is left of the budget.
static void outline_model(void *context, size_t index, int worker)
{
    (void)worker;
    model_plans *plans = context;
    index += plans->planned_count;
    planned_model *plan = &plans->models[index];
    const feature *found = &plans->all->stations.items[index]->found;
    plan->most_cost = plans->spent == 0 || may_share_a_model(plans, found)
                          ? 0
                          : greater(MOST_COST - plans->spent, 1);
    if (memo_find(plans->all->known, origin_of_model(plans, index), &plan->outline,
                  sizeof plan->outline)) {
        return;
    }
    build_model(plans, index);
    if (plan->model) {
        plan->outline = (model_outline){elastic_model_hash(plan->model), elastic_cost(plan->model)};
    }
    if (plan->outline.cost == INFINITY) {
        plans->all->failed = true;
    }
}

// Equal models are solved once. The first may take more than the whole budget.
static void share_budget(model_plans *plans, size_t count)
{
    planned_model *first = plans->models + plans->planned_count;
    plans->planned_count += count;
    for (planned_model *plan = first; plan < first + count && !plans->all->failed; plan++) {
        for (const planned_model *earlier = plans->models; earlier < plan; earlier++) {
            plan->same_as =
                earlier->outline.hash == plan->outline.hash ? earlier->same_as : plan->same_as;
        }
        if (!plan->same_as && plans->spent + plan->outline.cost <=
                                  (plans->spent == 0 ? MOST_COST_OF_ONE : MOST_COST)) {
            plans->spent += plan->outline.cost;
            plan->same_as = plan;
        }
    }
}

static void keep_model(model_plans *plans, size_t index)
{
    const planned_model *plan = &plans->models[index];
    if (plans->all->stations.items[index]->origin) {
        keep_for_others(plans->all, origin_of_model(plans, index), &plan->outline,
                        sizeof plan->outline);
    }
    if (plan->same_as == plan) {
        keep_for_others(plans->all, plan->outline.hash, &plan->solved, sizeof plan->solved);
    }
}

static void solve_model(void *context, size_t index, int worker)
{
    (void)worker;
    model_plans *plans = context;
    planned_model *plan = &plans->models[index];
    solution *solved = &plan->solved;
    if (plan->same_as == plan &&
        !memo_find(plans->all->known, plan->outline.hash, solved, sizeof *solved)) {
        if (!plan->model) {
            build_model(plans, index);
        }
        solved->outcome =
            plan->model ? elastic_solve(plan->model, &solved->response) : ELASTIC_NO_MEMORY;
    }
    if (solved->outcome == ELASTIC_NO_MEMORY) {
        plans->all->failed = true;
    }
    elastic_model_free(plan->model);
}

static int riskiest_first(const void *left, const void *right)
{
    const candidate *a = *(candidate *const *)left;
    const candidate *b = *(candidate *const *)right;
    double difference = b->risk - a->risk;
    return difference != 0 ? (difference > 0) - (difference < 0) : (a > b) - (a < b);
}

static double gap_mm(const wall_search *all, const candidate *a, const candidate *b)
{
    return v3_distance(v3_from(sample_of(all, a)->at_mm), v3_from(sample_of(all, b)->at_mm));
}

static bool is_within(double a, double b, double times)
{
    return a < times * b && b < times * a;
}

// A station that is much like a riskier one nearby can borrow from that. So it gives way to other
// cuts, or a single pass could take the whole budget.
static void rank_stations(wall_search *all)
{
    candidate **ranked = all->stations.items;
    array_sort(&all->stations, riskiest_first);
    for (size_t k = 1; k < all->stations.count && ranked[k]->risk > 0; k++) {
        const elastic_response *own = &ranked[k]->screened;
        int like_count = 1;
        for (size_t other = k > MOST_COMPARED ? k - MOST_COMPARED : 0; other < k; other++) {
            const elastic_response *riskier = &ranked[other]->screened;
            like_count += is_within(own->movement_mm, riskier->movement_mm, 1.25) &&
                          is_within(own->stress_mpa, riskier->stress_mpa, 1.25) &&
                          gap_mm(all, ranked[k], ranked[other]) < 2 * ranked[k]->found.height_mm;
        }
        ranked[k]->risk /= like_count;
    }
    array_sort(&all->stations, riskiest_first);
}

// A model that is stiffer than its formula may owe that to stock which has gone by another pass. So
// it speaks only for stations that the formula finds much the same.
static bool is_alike(const candidate *model, const candidate *place)
{
    return is_within(place->screened.movement_mm, model->screened.movement_mm, 3);
}

// A model's ratio to its formula fades with distance. What makes it stiffer, such as a corner, is
// not felt more than a height away along the wall.
static double faded(const wall_search *all, const candidate *model, const candidate *place,
                    double ratio)
{
    const sample *moment = sample_of(all, place);
    vec3 way_mm = v3_sub(v3_from(sample_of(all, model)->at_mm), v3_from(moment->at_mm));
    double heights =
        ratio > 1 ? v3_length(way_mm) / (2 * place->found.height_mm)
                  : v3_length(v3_cross(way_mm, sample_axis(moment))) / place->found.height_mm;
    return ratio > 1 || is_alike(model, place) ? pow(ratio, greater(1 - heights, 0)) : 1;
}

// A station without a model is corrected by the nearest one that has it.
static void borrow_correction(const wall_search *all, size_t solved_count, candidate *place)
{
    const candidate *nearest = NULL;
    for (size_t s = 0; s < solved_count; s++) {
        const candidate *model = all->stations.items[s];
        if (model->solved && (model->side == THIN_FLOOR) == (place->side == THIN_FLOOR) &&
            (!nearest || gap_mm(all, model, place) < gap_mm(all, nearest, place))) {
            nearest = model;
        }
    }
    // The budget must not decide whether a wall's end counts. A floor's model is too coarse for the
    // stress under the tool, which its formula gives.
    bool lacks_model = place->risk > 0 && place->side != THIN_FLOOR;
    elastic_response *own = &place->found.response;
    own->stress_mpa = lacks_model ? place->found.end_stress_mpa : own->stress_mpa;
    if (!nearest) {
        return;
    }
    const feature *solved = &nearest->found;
    own->movement_mm *=
        faded(all, nearest, place, solved->response.movement_mm / nearest->screened.movement_mm);
    own->moving_mm3 *=
        faded(all, nearest, place, solved->response.moving_mm3 / nearest->screened.moving_mm3);
    if (lacks_model) {
        own->stress_mpa *=
            faded(all, nearest, place, solved->response.stress_mpa / solved->end_stress_mpa);
    }
}

void stations_solve(wall_search *all)
{
    model_plans plans = {.all = all};
    rank_stations(all);
    size_t count = 0;
    while (count < all->stations.count && count < MOST_MODELS &&
           all->stations.items[count]->risk > 0) {
        count++;
    }
    while (plans.planned_count < count) {
        size_t next = count - plans.planned_count;
        next = next < BUILT_AT_ONCE ? next : BUILT_AT_ONCE;
        pool_run(all->run->threads, next, outline_model, &plans);
        share_budget(&plans, next);
    }
    pool_run(all->run->threads, count, solve_model, &plans);
    for (size_t k = 0; k < count; k++) {
        candidate *place = all->stations.items[k];
        keep_model(&plans, k);
        const planned_model *result = plans.models[k].same_as;
        // A wall too thin for the model's columns falls apart in it, and keeps its formula.
        place->solved = result && result->solved.outcome == ELASTIC_SOLVED &&
                        result->solved.response.movement_mm <
                            10 * place->found.doubt * place->screened.movement_mm;
        if (place->solved) {
            place->found.response = result->solved.response;
        }
    }
    for (size_t k = 0; k < all->stations.count; k++) {
        candidate *place = all->stations.items[k];
        if (!place->solved && place->screened.movement_mm > 0) {
            borrow_correction(all, count, place);
        }
    }
}
