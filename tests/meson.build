foreach name : ['program', 'tables', 'json', 'workbook', 'zip', 'zstandard']
  fuzzer = ['fuzz/fuzz_@0@.c'.format(name)] + (name == 'program' ? [] : ['fuzz/read_table.c'])
  if get_option('fuzz')
    executable(
      'fuzz-' + name,
      fuzzer,
      dependencies: engine_dependency,
      link_args: '-fsanitize=fuzzer',
    )
  else
    # This only gives clang-tidy the files' flags.
    static_library('fuzz-' + name, fuzzer, dependencies: engine_dependency, build_by_default: false)
  endif
endforeach

criterion = dependency('criterion', required: get_option('tests'), include_type: 'system')
if not criterion.found()
  subdir_done()
endif

test_includes = include_directories('.')
test_arguments = ['-DSOURCE_ROOT="@0@"'.format(meson.project_source_root())]

test_sources = []
subdir('support')
support = static_library(
  'support',
  test_sources,
  include_directories: test_includes,
  c_args: test_arguments,
  dependencies: [engine_dependency.partial_dependency(compile_args: true, includes: true), criterion],
)

runner = static_library(
  'runner',
  'support/sanitizer_runner.c',
  dependencies: criterion,
  build_by_default: false,
)
runners = get_option('b_sanitize') == 'none' ? [] : [runner]

# One executable for each folder: tests/eval becomes tests/test-eval.
foreach name : folders + ['property']
  if import('fs').is_dir(name)
    test_sources = []
    subdir(name)
    suite = executable(
      'test-' + name,
      test_sources,
      'support/test_assertions.c',
      include_directories: test_includes,
      c_args: test_arguments,
      link_with: support,
      link_whole: runners,
      dependencies: [engine_dependency, criterion],
    )
    test(name, suite, timeout: 600)
  endif
endforeach

executable(
  'trace-shortcuts',
  'eval/join/trace_shortcuts.c',
  dependencies: engine_dependency,
  link_args: '-Wl,--wrap=table_offer_set,--wrap=table_set_yielding',
)
