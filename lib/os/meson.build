lib_sources += files(
  'cpu.c',
  'host.c',
)
