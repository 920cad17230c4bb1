csv_sources = files('cells.c', 'decode.c', 'headings.c', 'numbers.c', 'split.c')
csv_dependencies = [needs['libcsv'], needs['iconv'], math]
lib_sources += csv_sources

# The command's own copy, since the library exports none of this.
csv_dep = declare_dependency(include_directories: '.', dependencies: csv_dependencies,
  link_with: static_library('phast_csv', csv_sources, '../base/memory.c', '../os/address_space.c',
    include_directories: lib_include, dependencies: csv_dependencies, build_by_default: false))
