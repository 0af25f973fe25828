sources += files(
  'ground.c',
  'print.c',
  'weights.c',
)
