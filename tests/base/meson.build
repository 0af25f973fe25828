test_sources += files(
  'test_diagnostics.c',
  'builtin/test_batches.c',
  'builtin/test_operator.c',
  'memory/test_control_groups.c',
  'memory/test_memory.c',
  'rows/test_row_set.c',
  'rows/test_sort.c',
  'thread/test_workers.c',
  'value/test_store.c',
)
