project(
  'stratal',
  'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: [
    'c_std=c11',
    'optimization=3',
    'debug=true',
    'warning_level=2',
    'b_ndebug=true',
  ],
)

compiler = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DSTRATAL_VERSION_TEXT="@0@"'.format(meson.project_version()),
  compiler.get_supported_arguments(
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wmissing-prototypes',
    '-Wpointer-arith',
    '-Wformat-security',
    '-Wundef',
    '-Wno-missing-field-initializers',
    '-fno-semantic-interposition',
  ),
  language: 'c',
)

if get_option('fuzz')
  add_project_arguments(
    '-fsanitize=fuzzer-no-link',
    '-fno-sanitize-recover=all',
    '-DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION',
    language: 'c',
  )
endif

libraries = [
  dependency('glib-2.0', version: '>= 2.68', include_type: 'system'),
  dependency('libxxhash', include_type: 'system'),
  dependency('sqlite3', version: '>=3.37', include_type: 'system'),
  dependency('dl'),
  dependency('zlib', include_type: 'system'),
  dependency('threads'),
  compiler.find_library('m'),
]
# These are loaded when a run first needs them; src/io/library.c has their sonames.
foreach name : ['libpq', 'libzip', 'expat', 'xlsxwriter', 'libzstd']
  libraries += dependency(name, include_type: 'system').partial_dependency(
    compile_args: true,
    includes: true,
  )
endforeach

# Each adds to `sources`, and its mirror under tests/ to `test_sources`.
folders = ['base', 'parse', 'analyze', 'ground', 'eval', 'search', 'explain', 'io', 'run', 'api']

sources = []
foreach folder : folders
  subdir('src' / folder)
endforeach

includes = include_directories('src', 'include')
engine = static_library(
  'engine',
  sources,
  c_pch: 'src/precompiled.h',
  include_directories: includes,
  dependencies: libraries,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
engine_dependency = declare_dependency(
  link_with: engine,
  include_directories: includes,
  dependencies: libraries,
)

# The same objects, with only the functions of stratal.h visible.
shared = shared_library(
  'stratal',
  objects: engine.extract_all_objects(recursive: false),
  dependencies: libraries,
  version: meson.project_version(),
  soversion: 0,
  install: true,
)

# One object whose hidden symbols are local, so that they cannot clash with a client's.
sealed = custom_target(
  'sealed',
  input: engine,
  output: 'stratal.o',
  command: [find_program('tools/seal-archive'), '@INPUT@', '@OUTPUT@'],
)
static_library('stratal', sealed, install: true)

install_headers('include/stratal.h', 'include/stratal_arrow.h')
import('pkgconfig').generate(
  name: 'stratal',
  description: 'Answer set programming with partial functions and consistency-restoring rules',
  libraries: ['-L${libdir}', '-lstratal'],
  libraries_private: ['-pthread', '-lm', '-ldl'],
  requires_private: ['glib-2.0', 'libxxhash', 'sqlite3', 'zlib'],
)

# libedit is loaded when the shell starts.
editor_headers = dependency('libedit', include_type: 'system').partial_dependency(includes: true)
subdir('src/cli')
command_line = executable(
  'stratal',
  command_line_sources,
  sealed,
  include_directories: includes,
  dependencies: [libraries, editor_headers],
  install: true,
  install_tag: 'bin',
)

# Both are made from --help, so they cannot fall behind it.
if meson.can_run_host_binaries() and get_option('b_sanitize') == 'none'
  foreach form, place : {
    'man': ['stratal.1', get_option('mandir') / 'man1'],
    'bash': ['stratal.bash', get_option('datadir') / 'bash-completion/completions'],
  }
    custom_target(
      output: place[0],
      command: [find_program('tools/from_help.py'), form, command_line],
      capture: true,
      install: true,
      install_dir: place[1],
      install_tag: 'doc',
    )
  endforeach
endif

if get_option('python') != 'none'
  subdir('python/stratal')
endif

subdir('tests')
