lib_sources += files(
  'evidence.c',
  'guides.c',
  'melody.c',
  'path.c',
  'rules.c',
  'steadying.c',
  'table.c',
  'voicing.c',
)
