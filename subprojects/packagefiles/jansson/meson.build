# jansson for a POSIX system and gcc or clang, as a static library that libphast absorbs.
project('jansson', 'c', version: '2.14', license: 'MIT', default_options: ['warning_level=0'])

configure_file(input: 'src/jansson_config.h.in', output: 'jansson_config.h', configuration: {
  'json_inline': 'inline',
  'json_have_long_long': 1,
  'json_have_localeconv': 1,
  'json_have_atomic_builtins': 1,
  'json_have_sync_builtins': 1,
})

config = configuration_data({'USE_URANDOM': 1})
foreach feature : ['ATOMIC_BUILTINS', 'CLOSE', 'ENDIAN_H', 'FCNTL_H', 'GETPID', 'GETTIMEOFDAY',
    'OPEN', 'READ', 'SCHED_H', 'SCHED_YIELD', 'STDINT_H', 'SYS_PARAM_H', 'SYS_STAT_H',
    'SYS_TIME_H', 'SYS_TYPES_H', 'UNISTD_H']
  config.set('HAVE_' + feature, 1)
endforeach
configure_file(output: 'jansson_private_config.h', configuration: config)

sources = []
foreach name : ['dump', 'error', 'hashtable', 'hashtable_seed', 'load', 'memory', 'pack_unpack',
    'strbuffer', 'strconv', 'utf', 'value', 'version']
  sources += 'src' / name + '.c'
endforeach

include = include_directories('.', 'src')
jansson_dep = declare_dependency(include_directories: include,
  link_with: static_library('jansson', sources, c_args: ['-D_GNU_SOURCE', '-DHAVE_CONFIG_H'],
    include_directories: include, gnu_symbol_visibility: 'hidden'))
