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
