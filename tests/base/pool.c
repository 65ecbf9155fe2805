#include "base/pool.h"

#include <criterion/criterion.h>

enum { MOST_TASKS = 9 };

static void count_run(void *context, size_t index, int worker)
{
    (void)worker;
    ((int *)context)[index]++;
}

// The rounds are so short that threads often wake after one has ended, or in the next.
Test(pool, each_task_runs_once_and_within_its_round)
{
    pool *threads = pool_new(4);
    int wrong = 0;
    for (size_t round = 0; round < 3000; round++) {
        int runs[MOST_TASKS] = {0};
        pool_run(threads, round % MOST_TASKS, count_run, runs);
        for (size_t k = 0; k < MOST_TASKS; k++) {
            wrong += runs[k] != (k < round % MOST_TASKS);
        }
    }
    pool_free(threads);
    cr_expect_eq(wrong, 0);
}

static void count_runs(void *context, size_t first, size_t end, int worker)
{
    for (size_t k = first; k < end; k++) {
        count_run(context, k, worker);
    }
}

Test(pool, tasks_behind_run_once_among_other_rounds)
{
    enum { COUNT = 1001 };
    for (int size = 1; size <= 3; size++) {
        pool *threads = pool_new(size);
        int behind[COUNT] = {0};
        int runs[MOST_TASKS] = {0};
        for (int round = 0; round < 100; round++) {
            pool_start_behind(threads, COUNT, 10, count_runs, behind);
            pool_run(threads, MOST_TASKS, count_run, runs);
        }
        pool_finish_behind(threads);
        int wrong = 0;
        for (size_t k = 0; k < COUNT; k++) {
            wrong += behind[k] != 100 || runs[k % MOST_TASKS] != 100;
        }
        cr_expect_eq(wrong, 0);
        pool_free(threads);
    }
}
