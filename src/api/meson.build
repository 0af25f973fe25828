sources += files(
  'arrow.c',
  'explanation.c',
  'settings.c',
  'table.c',
  'why.c',
  'why_inconsistent.c',
)
