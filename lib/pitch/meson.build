lib_sources += files(
  'melody.c',
  'path.c',
  'voicing.c',
)
