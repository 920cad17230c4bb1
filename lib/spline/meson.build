lib_sources += files(
  'banded.c',
  'spline.c',
)
