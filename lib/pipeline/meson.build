lib_sources += files(
  'batch.c',
  'cells.c',
  'clean.c',
  'front.c',
  'level.c',
  'mask.c',
  'pipeline.c',
  'plans.c',
  'resample.c',
  'ring.c',
)
