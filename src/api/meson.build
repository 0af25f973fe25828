sources += files(
  'arrow.c',
  'json.c',
  'settings.c',
)
