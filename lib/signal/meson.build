lib_sources += files(
  'samples.c',
)
