test_sources += files(
  'test_cores.c',
  'test_properties.c',
  'test_search.c',
  'solver/fixture.c',
  'solver/test_functions.c',
  'solver/test_requests.c',
  'solver/test_search.c',
  'verify/test_verifier.c',
)
