lib_sources += files(
  'address_space.c',
  'cpu.c',
  host_machine.system() == 'windows' ? 'file_windows.c' : 'file_posix.c',
  'host.c',
  'thread.c',
)
