lib_sources += files(
  'batch.c',
  'clean.c',
  'front.c',
  'layout.c',
  'layout_linear.c',
  'level.c',
  'mask.c',
  'pipeline.c',
  'plans.c',
  'resample.c',
  'ring.c',
  'warnings.c',
)
