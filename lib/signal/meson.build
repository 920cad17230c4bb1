lib_sources += files(
  'decimator.c',
  'narrow.c',
  'samples.c',
  'zoom.c',
)
