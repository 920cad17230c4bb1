# libcsv has no pkg-config file.
libcsv = cc.find_library('csv', has_headers: 'csv.h', required: false)
if not libcsv.found() or 'libcsv' in get_option('force_fallback_for')
  libcsv = dependency('libcsv')
endif
csv_dependencies = [libcsv, dependency('iconv'), math]
csv_sources = files('cells.c', 'decode.c', 'split.c')

lib_sources += csv_sources
lib_dependencies += csv_dependencies

# The command's own copy, since the library exports none of this.
csv_dep = declare_dependency(include_directories: '.', dependencies: csv_dependencies,
  link_with: static_library('phast_csv', csv_sources, '../base/memory.c', '../os/address_space.c',
    include_directories: lib_include, dependencies: csv_dependencies, build_by_default: false))
