test_sources += files(
  'client.c',
  'test_allocation.c',
  'test_arrow.c',
  'test_json.c',
  'test_questions.c',
  'test_run.c',
)
