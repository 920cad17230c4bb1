lib_sources += files(
  'curves.c',
  'edit.c',
  'family.c',
  'sound.c',
  'synthesis.c',
  'track.c',
)
