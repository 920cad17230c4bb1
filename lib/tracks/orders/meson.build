lib_sources += files(
  'demodulation.c',
  'tachometer.c',
)
