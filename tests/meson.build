subdir('bench')
executable('physics_probe', 'reference/physics_probe.c', dependencies: phast_internal_dep)

check = dependency('check', required: with_tests)
if not check.found()
  subdir_done()
endif
support_include = include_directories('support')
test_main = static_library('test_main', 'support/main.c', dependencies: check,
  build_by_default: false)
test_dep = declare_dependency(link_with: test_main, include_directories: support_include,
  dependencies: check)

# Each is FOLDER/test_NAME.c.
test_folders = {
  'unit': [
    'constellation', 'features', 'json', 'melody', 'network', 'notes', 'os', 'physics', 'pulse',
    'stream_memory', 'tracking', 'zoom',
  ],
  'api': [
    'collection', 'draw', 'options', 'stream', 'synthesis', 'tracks_files',
  ],
}
foreach folder, names : test_folders
  foreach name : names
    program = executable(folder + '_' + name, folder / 'test_' + name + '.c',
      dependencies: [test_dep, phast_internal_dep], build_by_default: false)
    test(program.name(), program, timeout: 300)
  endforeach
endforeach
subdir('robust')
