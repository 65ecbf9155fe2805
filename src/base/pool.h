// A pool of threads that share out numbered tasks.
#pragma once

#include <stddef.h>

typedef struct pool pool;

// `worker` is below pool_size, and no two running tasks have the same one.
typedef void pool_task(void *context, size_t index, int worker);

// 0 threads means one for each core that the process may use. The caller's thread is one of them.
// NULL if memory ran out; if the system refuses threads, the pool is smaller.
pool *pool_new(int threads);
void pool_free(pool *threads);
int pool_size(const pool *threads);

// Runs the task for each index below `count`, started in rising order, and waits for all.
void pool_run(pool *threads, size_t count, pool_task *task, void *context);

// The same for items too cheap to hand out singly: each task gets up to `size` in a row.
typedef void pool_range_task(void *context, size_t first, size_t end, int worker);
void pool_run_ranges(pool *threads, size_t count, size_t size, pool_range_task *task,
                     void *context);

// Leaves such ranges to threads that have nothing else to do, and returns at once. They must not
// use files. Any that were left before are finished first.
void pool_start_behind(pool *threads, size_t count, size_t size, pool_range_task *task,
                       void *context);

// Helps with what is left of them, and waits for all.
void pool_finish_behind(pool *threads);
