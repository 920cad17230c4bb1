lib_sources += files(
  'follower.c',
  'notes.c',
  'onsets.c',
)
