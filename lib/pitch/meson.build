lib_sources += files(
  'evidence.c',
  'guides.c',
  'melody.c',
  'path.c',
  'rules.c',
  'table.c',
  'voicing.c',
)
