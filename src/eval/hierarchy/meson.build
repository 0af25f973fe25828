sources += files('key_graph.c', 'levels.c', 'levelwise.c')
