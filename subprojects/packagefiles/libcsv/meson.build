# libcsv as a static library that libphast absorbs.
project('libcsv', 'c', version: '3.0.3', license: 'LGPL-2.1-or-later',
  default_options: ['warning_level=0'])

libcsv_dep = declare_dependency(include_directories: '.',
  link_with: static_library('csv', 'libcsv.c', gnu_symbol_visibility: 'hidden'))
