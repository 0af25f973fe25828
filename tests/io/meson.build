test_sources += files(
  'fixture.c',
  'test_formats.c',
  'test_settings.c',
  'convert/test_convert.c',
  'convert/test_easy_cells.c',
  'csv/test_quote.c',
  'csv/test_scan.c',
  'database/test_sqlite.c',
  'file/test_commit.c',
  'json/test_lines.c',
  'read/test_forms.c',
  'read/test_reader.c',
  'write/test_writer.c',
)

postgres_suite = executable(
  'test-postgres',
  files('fixture.c', 'database/test_postgres.c'),
  include_directories: test_includes,
  c_args: test_arguments,
  link_with: support,
  link_whole: runners,
  dependencies: [engine_dependency, criterion],
)
test(
  'postgres',
  find_program('with_postgres.sh'),
  args: postgres_suite,
  suite: 'servers',
  timeout: 600,
)
