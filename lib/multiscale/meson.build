lib_sources += files(
  'multiscale.c',
)
