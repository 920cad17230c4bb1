lib_include = include_directories('.')
lib_dependencies = [
  math,
  dependency('threads'),
  dependency('fftw3f'),
  cc.find_library('fftw3f_threads'),
  dependency('jansson'),
  cc.find_library('dnnl'),
  cc.find_library('dl', required: false),
]
lib_sources = files(run_command('find', '.', '-name', '*.c', check: true).stdout().split())
lib_c_args = ['-ffp-contract=fast', '-Wno-psabi']
if import('fs').exists('model/meson.build')
  subdir('model')
endif

libphast = both_libraries('phast', lib_sources,
  c_args: lib_c_args,
  include_directories: [public_include, lib_include],
  dependencies: lib_dependencies,
  gnu_symbol_visibility: 'hidden',
  link_args: ['-Wl,-z,nodelete'],
  soversion: 0,
  install: true)
phast_dep = declare_dependency(link_with: libphast.get_shared_lib(),
  include_directories: public_include)
phast_internal_dep = declare_dependency(link_with: libphast.get_static_lib(),
  include_directories: [public_include, lib_include], dependencies: lib_dependencies)
