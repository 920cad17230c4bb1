lib_sources += files(
  'curves.c',
  'edit.c',
  'family.c',
  'sounds.c',
  'track.c',
)
