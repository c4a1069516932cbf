/* A few threads that run one job together. A team belongs to the thread that made it. */
#ifndef FLAM_SOLVER_TEAM_H
#define FLAM_SOLVER_TEAM_H

enum {
    TEAM_MAX_SIZE = 16
};

struct team;

/* Does part `member` of `size`. Parts may run one after another, so none may wait for another. */
typedef void team_job(void *context, int member, int size);

/* The caller is member 0. Returns NULL if memory runs out. */
struct team *team_create(int size);
void team_destroy(struct team *team);

/* Returns when every part is done. A NULL team is the caller alone. */
void team_run(struct team *team, team_job *job, void *context);

/* Where a member's even share of `count` items begins; member `size` gives the end. */
static inline int team_share(int count, int member, int size)
{
    return (int)((long long)count * member / size);
}

#endif
