lib_sources += files(
  'curves.c',
  'edit.c',
  'family.c',
  'synthesis.c',
)
