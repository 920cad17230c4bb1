lib_sources += files(
  'banded.c',
  'knots.c',
  'normal.c',
  'splice.c',
  'spline.c',
)
