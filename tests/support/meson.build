test_sources += files('brute_force.c', 'compiled.c', 'context.c', 'random_ground.c')
