#include "base/pool.h"

#include "base/memory_files.h"
#include "base/system.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

typedef struct member {
    pool *owner;
    pthread_t thread;
    int number;
} member;

typedef struct ranges {
    size_t count, size;
    pool_range_task *task;
    void *context;
} ranges;

struct pool {
    pthread_mutex_t lock;
    pthread_cond_t started, finished;
    pool_task *task;
    void *context;
    kerf_files *files; // Those that the caller uses.
    size_t count;
    atomic_size_t next;
    size_t round;
    int size, busy;
    bool has_tasks; // A thread that wakes after the last was taken is not waited for.
    bool closing;
    ranges behind; // What threads do when they have nothing else.
    size_t next_behind;
    int busy_behind;
    member members[];
};

static void take_tasks(pool *threads, int worker)
{
    for (size_t index = 0; (index = atomic_fetch_add(&threads->next, 1)) < threads->count;) {
        threads->task(threads->context, index, worker);
    }
}

static void run_range(void *context, size_t index, int worker)
{
    const ranges *all = context;
    size_t first = index * all->size;
    size_t end = all->count - first < all->size ? all->count : first + all->size;
    all->task(all->context, first, end, worker);
}

// With the lock held, which it lets go meanwhile. False if no task is left.
static bool take_task_behind(pool *threads, int worker)
{
    if (threads->next_behind * threads->behind.size >= threads->behind.count) {
        return false;
    }
    size_t index = threads->next_behind++;
    threads->busy_behind++;
    pthread_mutex_unlock(&threads->lock);
    run_range(&threads->behind, index, worker);
    pthread_mutex_lock(&threads->lock);
    if (--threads->busy_behind == 0) {
        pthread_cond_signal(&threads->finished);
    }
    return true;
}

static void *serve(void *argument)
{
    member *self = argument;
    pool *threads = self->owner;
    size_t round = 0;
    pthread_mutex_lock(&threads->lock);
    for (;;) {
        while ((threads->round == round || !threads->has_tasks) && !threads->closing) {
            if (!take_task_behind(threads, self->number)) {
                pthread_cond_wait(&threads->started, &threads->lock);
            }
        }
        if (threads->closing) {
            break;
        }
        round = threads->round;
        threads->busy++;
        pthread_mutex_unlock(&threads->lock);
        (void)kerf_files_use(threads->files);
        take_tasks(threads, self->number);
        pthread_mutex_lock(&threads->lock);
        if (--threads->busy == 0) {
            pthread_cond_signal(&threads->finished);
        }
    }
    pthread_mutex_unlock(&threads->lock);
    return NULL;
}

pool *pool_new(int threads)
{
    int wanted = threads > 0 ? threads : system_usable_cores();
    pool *made = calloc(1, sizeof *made + (size_t)wanted * sizeof made->members[0]);
    if (!made) {
        return NULL;
    }
    pthread_mutex_init(&made->lock, NULL);
    pthread_cond_init(&made->started, NULL);
    pthread_cond_init(&made->finished, NULL);
    for (made->size = 1; made->size < wanted; made->size++) {
        member *next = &made->members[made->size];
        *next = (member){.owner = made, .number = made->size};
        if (pthread_create(&next->thread, NULL, serve, next) != 0) {
            break;
        }
    }
    return made;
}

void pool_free(pool *threads)
{
    if (!threads) {
        return;
    }
    pthread_mutex_lock(&threads->lock);
    threads->closing = true;
    pthread_cond_broadcast(&threads->started);
    pthread_mutex_unlock(&threads->lock);
    for (int i = 1; i < threads->size; i++) {
        pthread_join(threads->members[i].thread, NULL);
    }
    pthread_cond_destroy(&threads->started);
    pthread_cond_destroy(&threads->finished);
    pthread_mutex_destroy(&threads->lock);
    free(threads);
}

int pool_size(const pool *threads)
{
    return threads->size;
}

void pool_run(pool *threads, size_t count, pool_task *task, void *context)
{
    if (count < 2 || threads->size == 1) {
        for (size_t index = 0; index < count; index++) {
            task(context, index, 0);
        }
        return;
    }
    pthread_mutex_lock(&threads->lock);
    threads->task = task;
    threads->context = context;
    threads->files = memory_in_use();
    threads->count = count;
    atomic_store(&threads->next, 0);
    threads->has_tasks = true;
    threads->round++;
    pthread_mutex_unlock(&threads->lock);
    pthread_cond_broadcast(&threads->started);

    take_tasks(threads, 0);

    pthread_mutex_lock(&threads->lock);
    threads->has_tasks = false;
    while (threads->busy > 0) {
        if (!take_task_behind(threads, 0)) {
            pthread_cond_wait(&threads->finished, &threads->lock);
        }
    }
    pthread_mutex_unlock(&threads->lock);
}

void pool_run_ranges(pool *threads, size_t count, size_t size, pool_range_task *task, void *context)
{
    pool_run(threads, (count + size - 1) / size, run_range, &(ranges){count, size, task, context});
}

void pool_start_behind(pool *threads, size_t count, size_t size, pool_range_task *task,
                       void *context)
{
    pool_finish_behind(threads);
    pthread_mutex_lock(&threads->lock);
    threads->behind = (ranges){count, size, task, context};
    threads->next_behind = 0;
    pthread_mutex_unlock(&threads->lock);
    if (count > size) {
        pthread_cond_broadcast(&threads->started);
    }
}

void pool_finish_behind(pool *threads)
{
    pthread_mutex_lock(&threads->lock);
    while (take_task_behind(threads, 0)) {
    }
    while (threads->busy_behind > 0) {
        pthread_cond_wait(&threads->finished, &threads->lock);
    }
    pthread_mutex_unlock(&threads->lock);
}
