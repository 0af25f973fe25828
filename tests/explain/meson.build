test_sources += files(
  '../eval/evaluated.c',
  '../property/generate.c',
  '../property/generate_body.c',
  '../property/sample.c',
  'asked.c',
  'samples.c',
  'test_replay.c',
  'conflict/test_certain.c',
)
