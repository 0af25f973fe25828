sources += files(
  'arrow.c',
  'explanation.c',
  'json.c',
  'settings.c',
  'table.c',
  'why.c',
  'why_inconsistent.c',
)
