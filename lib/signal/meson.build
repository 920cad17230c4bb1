lib_sources += files(
  'narrow.c',
  'samples.c',
)
