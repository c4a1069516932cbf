add_library(flam-estimator STATIC
    age.c aids.c calibration.c checkpoint.c estimator.c exposure.c extend.c fault.c feed.c fold.c
    grow.c guess.c live.c map.c marginals.c membership.c motion.c noise.c problem.c publish.c
    record.c refine.c review.c snapshot.c solution.c solve.c span.c summary.c track.c vehicle.c)
target_link_libraries(flam-estimator PUBLIC flam-condense flam-model flam-setup)
