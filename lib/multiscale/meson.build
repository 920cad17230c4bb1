lib_sources += files(
  'judge.c',
  'multiscale.c',
)
