sources += files(
  'ground.c',
  'print.c',
)
