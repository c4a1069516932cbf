#include "src/solver/team.h"

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

struct helper {
    struct team *team;
    int member;
    pthread_t thread;
};

struct team {
    int size;
    int helper_count; /* size - 1, unless the system refused a thread */
    struct helper helpers[TEAM_MAX_SIZE - 1];

    pthread_mutex_t lock; /* guards all below */
    pthread_cond_t posted, finished;
    unsigned round;
    int working;
    team_job *job; /* NULL dismisses the helpers */
    void *context;
};

static void *help(void *argument)
{
    const struct helper *helper = argument;
    struct team *team = helper->team;

    pthread_mutex_lock(&team->lock);
    for (unsigned done = 0;; done++) {
        while (team->round == done)
            pthread_cond_wait(&team->posted, &team->lock);
        if (team->job == NULL)
            break;
        pthread_mutex_unlock(&team->lock);
        team->job(team->context, helper->member, team->size);
        pthread_mutex_lock(&team->lock);
        if (--team->working == 0)
            pthread_cond_signal(&team->finished);
    }
    pthread_mutex_unlock(&team->lock);
    return NULL;
}

static void post(struct team *team, team_job *job, void *context)
{
    pthread_mutex_lock(&team->lock);
    team->job = job;
    team->context = context;
    team->working = team->helper_count;
    team->round++;
    pthread_cond_broadcast(&team->posted);
    pthread_mutex_unlock(&team->lock);
}

struct team *team_create(int size)
{
    assert(size >= 1 && size <= TEAM_MAX_SIZE);
    struct team *team = malloc(sizeof *team);
    if (team == NULL)
        return NULL;
    *team = (struct team){.size = size};
    pthread_mutex_init(&team->lock, NULL);
    pthread_cond_init(&team->posted, NULL);
    pthread_cond_init(&team->finished, NULL);

    for (int member = 1; member < size; member++) {
        struct helper *helper = &team->helpers[member - 1];
        *helper = (struct helper){.team = team, .member = member};
        if (pthread_create(&helper->thread, NULL, help, helper) != 0)
            break;
        team->helper_count++;
    }
    return team;
}

void team_destroy(struct team *team)
{
    if (team == NULL)
        return;
    post(team, NULL, NULL);
    for (int i = 0; i < team->helper_count; i++)
        pthread_join(team->helpers[i].thread, NULL);
    pthread_cond_destroy(&team->finished);
    pthread_cond_destroy(&team->posted);
    pthread_mutex_destroy(&team->lock);
    free(team);
}

void team_run(struct team *team, team_job *job, void *context)
{
    if (team == NULL) {
        job(context, 0, 1);
        return;
    }
    post(team, job, context);
    job(context, 0, team->size);
    for (int member = team->helper_count + 1; member < team->size; member++)
        job(context, member, team->size);

    pthread_mutex_lock(&team->lock);
    while (team->working > 0)
        pthread_cond_wait(&team->finished, &team->lock);
    pthread_mutex_unlock(&team->lock);
}
