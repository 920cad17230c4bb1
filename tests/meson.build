check = dependency('check', required: with_tests)
if not check.found()
  subdir_done()
endif
support_include = include_directories('support')
found = run_command('find', 'unit', 'api', '-name', 'test_*.c', check: true).stdout().split()
foreach source : found
  name = source.replace('/test_', '_').replace('.c', '')
  test(name, executable(name, source, 'support/main.c', include_directories: support_include,
    dependencies: [check, phast_internal_dep], build_by_default: false), timeout: 300)
endforeach
if import('fs').exists('robust/meson.build')
  subdir('robust')
endif
