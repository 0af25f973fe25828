test_sources += files(
  'evaluated.c',
  'test_strata.c',
  'aggregate/test_group_totals.c',
  'join/test_join.c',
  'residue/test_residue.c',
  'table/model.c',
  'table/test_merge.c',
  'table/test_packed.c',
  'table/test_sets.c',
  'table/test_table.c',
)
