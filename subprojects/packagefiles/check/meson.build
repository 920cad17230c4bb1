# Check for a POSIX system, as a static library for the tests.
project('check', 'c', version: '0.15.2', license: 'LGPL-2.1-or-later',
  default_options: ['warning_level=0'])

configure_file(input: 'src/check.h.in', output: 'check.h', configuration: {
  'CHECK_MAJOR_VERSION': 0,
  'CHECK_MINOR_VERSION': 15,
  'CHECK_MICRO_VERSION': 2,
  'HAVE_FORK': 1,
  'ENABLE_SUBUNIT': 0,
})

config = configuration_data({'ENABLE_SUBUNIT': 0, 'TIME_WITH_SYS_TIME': 1})
foreach feature : ['DECL_ALARM', 'DECL_LOCALTIME_R', 'DECL_STRDUP', 'DECL_STRSIGNAL', 'FORK',
    'GETLINE', 'GETPID', 'GETTIMEOFDAY', 'LIBRT', 'MALLOC', 'MKSTEMP', 'PTHREAD', 'REALLOC',
    'SIGACTION', 'SNPRINTF', 'STDARG_H', 'STDINT_H', 'SYS_TIME_H', 'SYS_WAIT_H', 'UNISTD_H',
    'VSNPRINTF']
  config.set('HAVE_' + feature, 1)
endforeach
configure_file(output: 'config.h', configuration: config)

sources = ['src/check.c']
foreach name : ['error', 'list', 'log', 'msg', 'pack', 'print', 'run', 'str']
  sources += 'src/check_' + name + '.c'
endforeach

cc = meson.get_compiler('c')
system = [dependency('threads'), cc.find_library('m'), cc.find_library('rt', required: false)]
check_dep = declare_dependency(include_directories: '.', dependencies: system,
  link_with: static_library('check', sources, c_args: ['-D_GNU_SOURCE', '-DHAVE_CONFIG_H'],
    dependencies: system))
