package_files = [
  '__init__.py',
  '_engine.pyi',
  '_errors.py',
  '_explanation.py',
  '_inputs.py',
  '_parquet.py',
  '_parquet_folder.py',
  '_partitions.py',
  '_program.py',
  '_result.py',
  '_session.py',
  '_settings.py',
  '_sqlite.py',
  '_table.py',
  '_terms.py',
  'py.typed',
  'spark.py',
]

python = import('python').find_installation('python3', pure: false)
for_wheel = get_option('python') == 'wheel'

extension = python.extension_module(
  '_engine',
  '../extension/answer.c',
  '../extension/call.c',
  '../extension/from_columns.c',
  '../extension/from_rows.c',
  '../extension/module.c',
  '../extension/pieces.c',
  '../extension/program.c',
  '../extension/run.c',
  '../extension/table.c',
  '../extension/to_tuples.c',
  sealed,
  include_directories: include_directories('../../include'),
  # Another libstratal in the process must not stand in for this one.
  link_args: '-Wl,-Bsymbolic',
  dependencies: [python.dependency(include_type: 'system'), libraries],
  gnu_symbol_visibility: 'hidden',
  install: for_wheel,
  install_tag: 'python-runtime',
  subdir: 'stratal',
)

if for_wheel
  python.install_sources(package_files, subdir: 'stratal')
else
  # The build folder's python/ then serves as PYTHONPATH.
  foreach name : package_files
    import('fs').copyfile(name)
  endforeach
endif
