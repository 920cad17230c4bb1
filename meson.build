project('phast', 'c',
  version: '0.3.0',
  license: 'Apache-2.0',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'])

cc = meson.get_compiler('c')
add_project_arguments('-D_GNU_SOURCE', '-fno-math-errno', language: 'c')
public_include = include_directories('include')
math = cc.find_library('m', required: false)

# A project that embeds this one gets the library alone, unless it asks for more.
with_cli = get_option('cli').disable_auto_if(meson.is_subproject())
with_examples = get_option('examples').disable_auto_if(meson.is_subproject())
with_vamp = get_option('vamp').disable_auto_if(meson.is_subproject())
with_tests = get_option('tests').disable_auto_if(meson.is_subproject())

remedy = 'On Debian or Ubuntu, examples/prerequisites installs all that is needed.'

# libcsv has no pkg-config file.
libcsv = cc.find_library('csv', has_headers: 'csv.h', required: false)
if not libcsv.found() or 'libcsv' in get_option('force_fallback_for')
  libcsv = dependency('libcsv', required: false, allow_fallback: true)
endif
needs = {
  'FFTW': dependency('fftw3f', version: '>= 3.3.8', required: false),
  'FFTW\'s threads': cc.find_library('fftw3f_threads', required: false),
  'jansson': dependency('jansson', version: '>= 2.10', required: false, allow_fallback: true),
  'oneDNN': cc.find_library('dnnl', has_headers: 'oneapi/dnnl/dnnl.h', required: false),
  'libcsv': libcsv,
  'iconv': dependency('iconv', required: false),
}
missing = []
lib_dependencies = [math, dependency('threads'), cc.find_library('dl', required: false)]
foreach name, each : needs
  missing += each.found() ? [] : name
  lib_dependencies += each
endforeach
if missing.length() > 0
  error('The library needs the development files of @0@. @1@'.format(', '.join(missing), remedy))
endif

# That call came with FFTW 3.3.9.
if not cc.has_header_symbol('fftw3.h', 'fftwf_planner_nthreads', dependencies: needs['FFTW'])
  add_project_arguments('-DPH_FFTW_HIDES_ITS_THREADS', language: 'c')
endif

# A oneDNN outside the system's folders is named, or phast.pc would lead to the system's.
if not meson.is_cross_build()
  folder = run_command(files('lib/install/locate-library'), 'dnnl', meson.current_build_dir() / 'probe',
    cc.cmd_array(), get_option('c_link_args'), check: false).stdout().strip()
  if folder != '' and not folder.startswith('/usr/lib') and not folder.startswith('/lib')
    lib_dependencies += declare_dependency(link_args: ['-L' + folder, '-Wl,-rpath,' + folder])
  endif
endif

subdir('lib')
phast_cli = disabler()
if with_cli.allowed()
  subdir('examples/cli')
endif
if with_examples.allowed()
  subdir('examples')
endif
if with_vamp.allowed()
  subdir('bindings/vamp')
endif
if get_option('python')
  subdir('bindings/python')
endif
if with_tests.allowed()
  subdir('tests')
endif
