test_sources += files(
  'check/test_mistakes.c',
  'lower/test_lowering.c',
)
