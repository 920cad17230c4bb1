lib_sources += files(
  'assignment.c',
  'extraction.c',
  'lines.c',
  'linking.c',
  'motion.c',
  'ridges.c',
)
