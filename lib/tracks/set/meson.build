lib_sources += files(
  'curves.c',
  'edit.c',
  'family.c',
  'track.c',
)
