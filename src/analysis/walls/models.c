// Shares a budget of arithmetic among the finite-element models of the riskiest stations.
#include "analysis/walls/stations.h"

// All of a setup's models together may take this many multiplications.
static const double MOST_COST = 3e8, MOST_COST_OF_ONE = 1e9;

enum { MOST_MODELS = 24, BUILT_AT_ONCE = 4 };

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

// A model that is stiffer than its formula may owe that to stock which has gone by another pass. So
// it speaks only for stations that the formula finds much the same.
static bool speaks_for(const candidate *model, const candidate *place)
{
    double ratio = place->screened_movement_mm / model->screened_movement_mm;
    return model->solved && (model->side == THIN_FLOOR) == (place->side == THIN_FLOOR) &&
           (model->found.response.movement_mm >= model->screened_movement_mm ||
            (ratio > 0.25 && ratio < 4));
}

// Part of a model's ratio to its formula comes from how near it is to the wall's end.
static double correction_from(const candidate *model, const candidate *place)
{
    double ratio = model->found.response.movement_mm / model->screened_movement_mm;
    return greater(ratio * place->found.end_factor / model->found.end_factor, lesser(ratio, 1));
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
            if (speaks_for(model, place) && gap_mm < nearest_mm) {
                nearest_mm = gap_mm;
                place->found.response.movement_mm =
                    place->screened_movement_mm * correction_from(model, place);
            }
        }
    }
}

void stations_solve(wall_search *all)
{
    model_plans plans = {.all = all};
    array_sort(&all->stations, riskiest_first);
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
                            10 * place->found.end_factor * place->screened_movement_mm;
        if (place->solved) {
            place->found.response = result->solved.response;
        }
    }
    borrow_corrections(all, count);
}
