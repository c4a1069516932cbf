/* Where one block of unknowns (a node, a keyframe's state, a calibration) stands. */
#ifndef FLAM_ESTIMATOR_BLOCK_H
#define FLAM_ESTIMATOR_BLOCK_H

struct block {
    int slot;     /* its first row in the summary, or -1 */
    int variable; /* its number in the graph, while a problem has it; otherwise -1 */
};

#define BLOCK_NOWHERE ((struct block){-1, -1})

#endif
